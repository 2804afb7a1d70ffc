export { Broker, type BrokerOptions, type Delivery, readLags } from './broker';
export type { NatsOptions } from './connection';
export { EventPublisher } from './events';
export { NatsQueue } from './nats-queue';
export { NatsWorker } from './nats-worker';
