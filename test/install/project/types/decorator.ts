import { Dataset, File, registerAccessor } from 'h5lens';

@registerAccessor('device', Dataset, { overwrite: true })
class Device {
  constructor(private readonly dataset: Dataset) {}
  add(name: string): void {
    this.dataset.attrs.set('device_name', name);
  }
  get name(): unknown {
    return this.dataset.attrs.get('device_name');
  }
}

declare module 'h5lens' {
  interface Dataset {
    readonly device: Device;
  }
}

using file = File.temporary();
const u = file.createDataset('u', { data: [1, 2, 3] });
u.device.add('hot wire');
console.log(u.device.name);
