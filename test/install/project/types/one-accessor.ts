import { File, type View } from 'h5lens';
import 'h5lens/extensions/units';

const file = File.open('flow.h5');

export const converted: View = file.dataset('u').toUnits('km/h');

// @ts-expect-error onto has not been imported
file.onto.toJSONLD();
