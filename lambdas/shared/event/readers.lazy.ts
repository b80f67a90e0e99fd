export { readFeed } from './feed/read.ts';
export { readMultipart } from './multipart.ts';
