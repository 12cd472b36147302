// Tells client.js its port, and then its peak memory when asked. It lives no longer than client.js.
process.on("disconnect", () => process.exit());
process.on("message", () => process.send(process.resourceUsage().maxRSS));

const { listen } = await import(process.argv[2]);
process.send(await listen());
