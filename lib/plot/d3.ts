/** The parts of d3 that plots use. The build puts their code in this module's place. */
export { scaleLinear } from 'd3-scale';
export {
  interpolateBlues,
  interpolateCividis,
  interpolateGreys,
  interpolateMagma,
  interpolateRdBu,
  interpolateViridis,
  schemeCategory10,
} from 'd3-scale-chromatic';
