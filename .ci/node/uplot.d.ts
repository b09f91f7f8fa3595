// The live page imports uPlot from the admin port. These are its types.
import uPlot from "uplot";
export default uPlot;
