import { WorkState } from '@locusmesh/contracts/wire';
import type { State } from '../store/run-record';

export const stateToWire = (state: State): WorkState => WorkState[state.toUpperCase() as Uppercase<State>];

export const stateFromWire = (state: WorkState): State => WorkState[state].toLowerCase() as State;
