import { serveJobs } from '@locusmesh/runtime/thread';
import { handlers } from './handlers';

serveJobs(handlers);
