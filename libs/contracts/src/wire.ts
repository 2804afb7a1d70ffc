export * from './generated/wire';
