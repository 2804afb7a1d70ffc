export { Broker, type BrokerOptions, type Delivery } from './broker';
export { EventPublisher } from './events';
export { NatsQueue } from './nats-queue';
export { NatsWorker } from './nats-worker';
