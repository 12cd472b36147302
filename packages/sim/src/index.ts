// What the other packages use. Users get only public.ts.
export * from "./public.js";
