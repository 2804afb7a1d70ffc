// Derives libs/contracts/src/generated from proto/.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createFileRegistry, fromBinary } from '@bufbuild/protobuf';
import { FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import { manifest } from '../manifest';
import { readCatalog } from './read-catalog';
import { renderCatalog, renderDefaults, renderMessages, renderWire } from './render-typescript';

const folder = 'libs/contracts/src/generated';
const buf = (...args: string[]): Buffer =>
  execFileSync('buf', args, { maxBuffer: 1 << 28, stdio: ['ignore', 'pipe', 'inherit'] });

const descriptorSet = fromBinary(FileDescriptorSetSchema, buf('build', '--as-file-descriptor-set', '--output', '-'));
const registry = createFileRegistry(descriptorSet);
const catalog = readCatalog(registry);

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
buf('generate');
writeFileSync(`${folder}/catalog.ts`, renderCatalog(catalog, manifest.version));
writeFileSync(`${folder}/messages.ts`, renderMessages(catalog));
writeFileSync(`${folder}/defaults.ts`, renderDefaults(catalog));
writeFileSync(`${folder}/wire.ts`, renderWire(registry));
