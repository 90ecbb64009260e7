/**
 * Node's own modules that most programs never need. Each loads on first use, since it would lengthen
 * the start, and every collection of the heap.
 */
/* eslint-disable @typescript-eslint/no-require-imports */
import type * as Crypto from 'node:crypto';
import type * as Files from 'node:fs/promises';
import type * as Http from 'node:http';
import type * as V8 from 'node:v8';

export const crypto = (): typeof Crypto => require('node:crypto') as typeof Crypto;
export const files = (): typeof Files => require('node:fs/promises') as typeof Files;
export const http = (): typeof Http => require('node:http') as typeof Http;
export const https = (): typeof Http => require('node:https') as typeof Http;
export const v8 = (): typeof V8 => require('node:v8') as typeof V8;
