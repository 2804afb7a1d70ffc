// s3rver on a free port of loopback, with a log of its requests on standard output, and faults on request.
import { createServer } from 'node:http';
import S3rver from 's3rver';

const [directory, bucket] = process.argv.slice(2);
const s3rver = new S3rver({ directory, silent: true, configureBuckets: [{ name: bucket }] });
await s3rver.configureBuckets();
const answer = s3rver.callback();
const PAGE = 20;
let [health, count] = ['sound', 0];

const FAULTS = [
  (request, response) => response.writeHead(503).end('<Error><Code>SlowDown</Code></Error>'),
  (request) => request.socket.destroy(),
  (request, response) => {
    if (request.method !== 'GET') return request.socket.destroy();
    response.writeHead(200, { 'content-length': 100 }).write('cut short', () => request.socket.destroy());
  },
];

const server = createServer((request, response) => {
  const { method, url } = request;
  if (url.startsWith('/-/')) {
    health = url.slice('/-/'.length);
    return response.end();
  }
  if (health === 'full' && method === 'PUT' && url.includes('/blobs/'))
    return request.resume().on('end', () => response.writeHead(403).end('<Error><Code>QuotaExceeded</Code></Error>'));
  if (health === 'flaky' && ++count % 5 === 0) {
    console.log(JSON.stringify({ method, url, isFault: true }));
    return request.resume().on('end', () => FAULTS[(count / 5) % FAULTS.length](request, response));
  }
  // Short pages, so that a small store needs several.
  if (url.includes('list-type=2')) request.url += `&max-keys=${PAGE}`;
  response.on('finish', () => {
    const bytes = method === 'GET' ? Number(response.getHeader('content-length')) : 0;
    console.log(JSON.stringify({ method, url, bytes }));
  });
  return answer(request, response);
});
server.listen(0, '127.0.0.1', () => console.error(`listening on 127.0.0.1:${server.address().port}`));
