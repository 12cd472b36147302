import { MAX_HEAD_BYTES } from "#core";

/** The runtime has the limit itself. Node's parser also counts the fields that Node adds about the connection. */
export const MAX_PARSED_HEAD_BYTES = MAX_HEAD_BYTES + 256;
