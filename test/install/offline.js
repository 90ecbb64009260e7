// Preloaded into every Node process of a build, which it ends at the first attempt to connect.
require('node:net').Socket.prototype.connect = () => {
  console.error(new Error('The build tried to use the network.'));
  process.exit(1);
};
