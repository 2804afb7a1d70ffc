import { FolderStore } from './folder-store';
import type { StoreAccess } from './store';

/** The store as a task's thread sees it, which is always a folder. */
export async function openTaskStore({ root, shared, channel }: StoreAccess): Promise<FolderStore> {
  if (channel === undefined) return new FolderStore(root, shared);
  return new (await import('../s3/borrowed-store')).BorrowedStore(root, channel);
}
