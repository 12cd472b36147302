import { expect } from "chai";
import { resolveConfig } from "#model";

const LV08 = {
  latencyFactor: 13.01,
  bandwidthFactor: 0.97,
  weightS: 20537,
  tcpWindowBytes: 4194304,
  crossTraffic: true,
};

describe("resolveConfig", () => {
  it("defaults to LV08", () => {
    expect(resolveConfig()).to.deep.equal(LV08);
  });

  it("lets a constant override the model's, whichever comes first", () => {
    const model = resolveConfig({ "network/latency-factor": 2 }, { "network/model": "CM02" });
    expect(model).to.deep.equal({ ...LV08, latencyFactor: 2, bandwidthFactor: 1, weightS: 0 });
  });

  it("lets later layers win, in any spelling, even over what it would refuse", () => {
    const model = resolveConfig(
      { "network/TCP-gamma": 1, "network/model": "IB" },
      { "network/TCP_gamma": " 2e4 ", "network/weight_S": "0", "network/model": "lv08" },
    );
    expect(model).to.deep.equal({ ...LV08, tcpWindowBytes: 20000, weightS: 0 });
  });

  it("reads every spelling of a boolean", () => {
    const read = (value) => resolveConfig({ "network/crosstraffic": value }).crossTraffic;
    for (const value of [true, 1, "1", "yes", "ON", "true"]) expect(read(value)).to.equal(true);
    for (const value of [false, 0, "0", "No", "off", "false"]) expect(read(value)).to.equal(false);
  });

  it("ignores what does not change times", () => {
    const harmless = {
      tracing: "yes",
      "tracing/filename": "run.trace",
      "contexts/stack_size": 16,
      "cpu/optim": "TI",
      "maxmin/precision": 1e-5,
      "host/model": "compound",
      "network/loopback-bw": "1e10",
      plugin: "host_energy",
      path: "~/",
    };
    expect(resolveConfig(harmless)).to.deep.equal(LV08);
  });

  it("reads SMPI's factors under its model alone, and refuses there what else would change its times", () => {
    const smpi = { "network/model": "SMPI", "smpi/lat-factor": "10:3; 0:2;", "network/latency-factor": 7 };
    const { latencyFactor, weightS, bySize } = resolveConfig(smpi);
    expect([latencyFactor, weightS, bySize.bandwidth.length]).to.deep.equal([1, 8775, 9]);
    expect(bySize.latency.map(Object.values)).to.deep.equal([
      [0, 2],
      [10, 3],
    ]);
    for (const value of ["", "2", "1:2:3", "a:1", "0:-1", "0:0", "0:1;x"]) {
      expect(() => resolveConfig(smpi, { "smpi/bw-factor": value }), value).to.throw("smpi/bw-factor must be sizes");
    }
    expect(() => resolveConfig(smpi, { "smpi/async-small-thresh": 1 })).to.throw("is not modelled");
    expect(resolveConfig({ "smpi/async-small-thresh": 1, "smpi/lat-factor": "0:2" })).to.deep.equal(LV08);
  });

  for (const [code, name, value] of [
    ["UNSUPPORTED", "network/model", "IB"],
    ["UNSUPPORTED", "network/model", "ns-3"],
    ["UNSUPPORTED", "host/model", "ptask_L07"],
    ["UNSUPPORTED", "network/solver", "bmf"],
    ["UNSUPPORTED", "network/loopback-lat", "0.001"],
    ["UNSUPPORTED", "network/bandwidth-factor", "0:0.5;1024:0.9"],
    ["UNSUPPORTED", "plugin", "host_dvfs"],
    ["INVALID_ARGUMENT", "network/model", "LV80"],
    ["INVALID_ARGUMENT", "network/latency-factor", "1,5"],
    ["INVALID_ARGUMENT", "network/latency-factor", ""],
    ["INVALID_ARGUMENT", "network/bandwidth-factor", "0"],
    ["INVALID_ARGUMENT", "network/weight-S", "-1"],
    ["INVALID_ARGUMENT", "network/TCP-gamma", "1e999"],
    ["INVALID_ARGUMENT", "network/crosstraffic", "maybe"],
    ["INVALID_ARGUMENT", "network/crostraffic", "0"],
    ["INVALID_ARGUMENT", "constructor", "0"],
  ]) {
    it(`refuses ${name}=${value} by name, as ${code}`, () => {
      expect(() => resolveConfig({ [name]: value }))
        .to.throw(name)
        .with.property("code", code);
    });
  }
});
