// The part of node:fs/promises that means the same on a simulated disk and on a real one.

/** Text is written as UTF-8, unless an encoding is given. */
export type FileData = string | NodeJS.ArrayBufferView;

export interface ReadFileOptions {
  readonly encoding?: BufferEncoding | null;
  readonly flag?: string | number;
  readonly signal?: AbortSignal | undefined;
}

export interface WriteFileOptions extends ReadFileOptions {
  /** Syncs the file before it is closed. */
  readonly flush?: boolean;
  /** Ignored: a disk has no permissions. */
  readonly mode?: number | string;
}

export interface ReaddirOptions {
  readonly recursive?: boolean;
  readonly withFileTypes?: boolean;
}

/** Which bytes of a buffer, and where in the file. With no `position`, the handle's own is used and moved on. */
export interface ByteRange {
  readonly offset?: number | null;
  readonly length?: number | null;
  readonly position?: number | bigint | null;
}

export interface Stats {
  /** In bytes. A folder's is 0. */
  readonly size: number;
  isFile(): boolean;
  isDirectory(): boolean;
}

export interface Dirent {
  readonly name: string;
  readonly parentPath: string;
  isFile(): boolean;
  isDirectory(): boolean;
}

/** An open file or folder. It is closed when its process ends. */
export interface FileHandle {
  read<View extends NodeJS.ArrayBufferView>(
    buffer: View,
    offset?: ByteRange["offset"] | ByteRange,
    length?: ByteRange["length"],
    position?: ByteRange["position"],
  ): Promise<{ bytesRead: number; buffer: View }>;
  read<View extends NodeJS.ArrayBufferView = Buffer>(
    options?: ByteRange & { readonly buffer?: View },
  ): Promise<{ bytesRead: number; buffer: View }>;
  /** Writes all of it, or fails, having perhaps written a part. */
  write<View extends NodeJS.ArrayBufferView>(
    buffer: View,
    offset?: ByteRange["offset"] | ByteRange,
    length?: ByteRange["length"],
    position?: ByteRange["position"],
  ): Promise<{ bytesWritten: number; buffer: View }>;
  write(
    text: string,
    position?: ByteRange["position"],
    encoding?: BufferEncoding | null,
  ): Promise<{ bytesWritten: number; buffer: string }>;
  /** From the handle's position to the end. */
  readFile(options: BufferEncoding | { readonly encoding: BufferEncoding }): Promise<string>;
  readFile(options?: { readonly encoding?: null } | null): Promise<Buffer>;
  /** At the handle's position. */
  writeFile(data: FileData, options?: BufferEncoding | WriteFileOptions | null): Promise<void>;
  appendFile(data: FileData, options?: BufferEncoding | WriteFileOptions | null): Promise<void>;
  truncate(size?: number): Promise<void>;
  stat(): Promise<Stats>;
  /** Makes a file's contents, or the names in a folder, outlive a crash of the host. */
  sync(): Promise<void>;
  datasync(): Promise<void>;
  close(): Promise<void>;
}

/** A host's files. Paths are relative to its root, and none can leave it. */
export interface Disk {
  readFile(path: string, options: BufferEncoding | (ReadFileOptions & { encoding: BufferEncoding })): Promise<string>;
  readFile(path: string, options?: (ReadFileOptions & { encoding?: null }) | null): Promise<Buffer>;
  writeFile(path: string, data: FileData, options?: BufferEncoding | WriteFileOptions | null): Promise<void>;
  appendFile(path: string, data: FileData, options?: BufferEncoding | WriteFileOptions | null): Promise<void>;
  /** If `recursive`, resolves to the first folder that it made. */
  mkdir(
    path: string,
    options?: { readonly recursive?: boolean; readonly mode?: number | string },
  ): Promise<string | undefined>;
  /** Each folder's names are sorted. */
  readdir(path: string, options: ReaddirOptions & { withFileTypes: true }): Promise<Dirent[]>;
  readdir(path: string, options?: "utf8" | (ReaddirOptions & { withFileTypes?: false })): Promise<string[]>;
  rename(from: string, to: string): Promise<void>;
  rm(path: string, options?: { readonly recursive?: boolean; readonly force?: boolean }): Promise<void>;
  rmdir(path: string): Promise<void>;
  unlink(path: string): Promise<void>;
  stat(path: string): Promise<Stats>;
  /** `mode` is ignored. */
  open(path: string, flags?: string | number, mode?: number | string): Promise<FileHandle>;
}

/** A list of values in a file, which no crash can spoil. Its calls take effect in the order in which they are made. */
export interface Journal<Value> {
  /** The values that it held when it was opened, oldest first. */
  readonly recovered: Value[];
  /** Resolves once the value is durable. If it rejects, the value may or may not be recovered. */
  append(value: Value): Promise<void>;
  /** Puts these in place of all the values so far. A crash leaves either the old ones or the new. */
  replace(values: Iterable<Value>): Promise<void>;
  /** Resolves once the earlier calls have ended, and another writer can open it. */
  close(): Promise<void>;
}
