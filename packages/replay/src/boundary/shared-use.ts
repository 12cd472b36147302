/** Makes a change to the globals last from its first user's start to its last one's end. Each calls what it is given, once. */
export function whileInUse(change: () => () => void): () => () => void {
  let users = 0;
  let undo: () => void;
  return () => {
    if (users++ === 0) undo = change();
    return () => {
      if (--users === 0) undo();
    };
  };
}
