export { type SimulatedRegion, type StudyDesign, simulateRegions } from './study';
