export { Broker, type BrokerOptions } from './broker';
export { EventPublisher } from './events';
export { NatsQueue } from './nats-queue';
export { NatsWorker } from './nats-worker';
