export { signRequest } from './signing/sign.ts';
export { verifyCall } from './signing/verify.ts';
