import { serveJobs } from '@locusmesh/runtime/thread';
import { handlers } from '@locusmesh/methods';

serveJobs(handlers);
