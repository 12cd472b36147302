import { readFileSync } from "node:fs";
import { expect } from "chai";
import { loadPlatform, parsePlatform, resolveConfig } from "#model";
import { expectFault } from "./faults.js";

/** A platform of two hosts and a link, whose `body` starts on line 3. */
const withBody = (body) => `<platform version="4.1"><zone id="w" routing="Full">
<host id="a" speed="1Gf"/><host id="b" speed="1Gf"/><link id="uplink" bandwidth="1MBps"/>
${body}
</zone></platform>`;
const A_TO_B = '<route src="a" dst="b"><link_ctn id="uplink"/></route>';

describe("platform files", () => {
  it("reads hosts, power states, properties, routers and options", async () => {
    const platform = await loadPlatform(new URL("fixtures/platform.xml", import.meta.url));
    expect([...platform.hostNames()].map((name) => platform.host(name))).to.deep.equal([
      { name: "Orléans", speed: 2.5e9, cores: 4, props: { rack: "côté nord" } },
      { name: "beta two", speed: 50e6, cores: 1, props: {} },
    ]);
    expect(platform.host("gate")).to.equal(undefined);
    expect(platform.config).to.deep.equal({ "network/model": "CM02" });
  });

  it("reads version 3, in any letter case and order, with stray spaces", () => {
    const platform = parsePlatform(`<platform version='3'><AS id="w" routing=" full ">
      <route src=" a" dst="b " symmetrical="yes"><link_ctn id="l" direction="up"/></route>
      <host id="a" power=" 1000 "/><HOST ID="b"power="2000"><disk id="d"/></HOST>
      <link id="l" bandwidth="5" latency="1e-3" sharing_policy="FullDuplex"/></AS></platform>`);
    expect(platform.host("b").speed).to.equal(2000);
    expect(platform.route(platform.host("b"), platform.host("a")).links).to.deep.equal([
      { name: "l_DOWN", bandwidth: 5, latency: 0.001, fatpipe: false },
    ]);
  });

  it("takes two hyphens in a comment, as SimGrid does, and counts its lines", async () => {
    const comments = `<!-- one -- two ---><!----><!--\n <host/> -- \n${"-x".repeat(200_000)}\n-->`;
    expect([...parsePlatform(`<!-- a -- b -->${withBody(comments)}`).hostNames()]).to.deep.equal(["a", "b"]);
    await expectFault(() => parsePlatform(withBody(`${comments}<hots/>`), "p.xml"), "INVALID_PLATFORM", "p.xml:6: ");
    await expectFault(
      () => parsePlatform(withBody("<!-- a\nb"), "p.xml"),
      "INVALID_PLATFORM",
      "p.xml:3: this comment is not closed",
    );
  });

  it("sees no comment in a value, however long", () => {
    const value = `${"x".repeat(100_000)}<!-- -- -->`;
    const platform = parsePlatform(withBody(`<host id="c" speed="1"><prop id="p" value="${value}"/></host>`));
    expect(platform.host("c").props.p).to.equal(value);
  });

  it("takes version 3's switch for coordinates", () => {
    const config = '<config id="c"><prop id="network/coordinates" value="yes"/></config>';
    const { config: options } = parsePlatform(withBody("").replace("<zone", `${config}<zone`));
    expect(resolveConfig(options)).to.deep.equal(resolveConfig({}));
  });

  for (const name of ["full-shared", "full-fatpipe", "full-splitduplex", "full-zero-latency"]) {
    it(`finds SimGrid's routes in ${name}`, async () => {
      const file = new URL(`../../conformance/fixtures/${name}.json`, import.meta.url);
      const { platform: path, routes } = JSON.parse(readFileSync(file, "utf8"));
      const platform = await loadPlatform(new URL(path, file));
      expect(routes).to.not.have.length(0);
      for (const { from, to, links, latency } of routes) {
        const route = platform.route(platform.host(from), platform.host(to));
        expect(route.links.map((link) => link.name)).to.deep.equal(links);
        expect(route.latency).to.be.closeTo(latency, 1e-12);
      }
    });
  }

  const faults = [
    ['<host id="c" sped="1Gf"/>', 3, 'unknown attribute "sped". Did you mean "speed"?'],
    ['<hots id="c" speed="1Gf"/>', 3, "<hots> does not belong in <zone>"],
    ['<host\nid="c"/>', 3, 'has no "speed"'],
    ['<host id="c" speed="1Gf" speed="2Gf"/>', 3, '"speed" twice'],
    ['<host id="c" speed="1Gf" power="2Gf"/>', 3, '"speed" twice'],
    ['<host id="c" speed="1,5Gf"/>', 3, "decimals with a point"],
    ['<host id="c" speed="1,000,000"/>', 3, "decimals with a point"],
    ['<host id="c" speed="1Gf" pstate="1"/>', 3, "no power state 1"],
    ['<host id="c" speed="1Gf" core="1.5"/>', 3, "whole number"],
    ['<router id="a"/>', 3, "a host already has this name"],
    ['<link id="uplink" bandwidth="1"/>', 3, "declared twice"],
    ['<link id="l" bandwidth="1" latency="0,5ms"/>', 3, "decimals with a point"],
    ['<link id="l" bandwidth="10MB"/>', 3, 'Write "10MBps" for bytes or "10Mbps" for bits.'],
    ['<link id="l" bandwidth="1" sharing_policy="FATPIP"/>', 3, 'Did you mean "FATPIPE"?'],
    ['<route src="a" dst="b">\n<link_ctn id="uplnk"/></route>', 4, 'unknown link "uplnk". Did you mean "uplink"?'],
    ['<route src="a" dst="b"><link_ctn id="uplink" direction="UP"/></route>', 3, "has no directions"],
    ['<route src="a" dst="c"><link_ctn id="uplink"/></route>', 3, 'unknown host or router "c"'],
    ['<route src="a" dst="b"/>', 3, "no links"],
    [`${A_TO_B}\n${A_TO_B}`, 4, "already declared"],
    ['<host id="c" speed="1Gf">', 4, "<host> of line 3 is not closed"],
    ["<host id=c/>", 3, "straight quotes"],
    ["<a>".repeat(100), 3, "nested more than 64 deep"],
  ];
  for (const [body, line, message] of faults) {
    it(`points at ${JSON.stringify(body.slice(0, 70))}`, () =>
      expectFault(() => parsePlatform(withBody(body), "p.xml"), "INVALID_PLATFORM", `p.xml:${line}: `, message));
  }

  it("refuses by name what it does not model", async () => {
    const refused = [
      [withBody('<link id="l" bandwidth="54Mbps,36Mbps" sharing_policy="WIFI"/>'), "Wi-Fi"],
      [withBody('<include file="more.xml"/>'), "<include>"],
      [withBody("").replace("Full", "WIFI"), "Wifi routing"],
      [withBody("").replace("4.1", "2"), 'version "2"'],
      [withBody("").replace("<zone", '<config><prop id="network/model" value="IB"/></config><zone'), "IB"],
    ];
    for (const [text, name] of refused)
      await expectFault(() => parsePlatform(text, "p.xml"), "UNSUPPORTED", "p.xml:", name);
  });

  it("expands no custom entity", () => {
    const text = '<!DOCTYPE platform [<!ENTITY fast "9Gf">]>' + withBody('<host id="c" speed="&fast;"/>');
    return expectFault(() => parsePlatform(text, "p.xml"), "INVALID_PLATFORM", "p.xml:3: ", "not expanded");
  });

  it("drops nothing that comes after the root", () =>
    expectFault(() => parsePlatform(`${withBody("")}<zone/>`), "INVALID_PLATFORM", "comes after </platform>"));

  it("recognises a deployment", () =>
    expectFault(
      () => loadPlatform(new URL("fixtures/deployment.xml", import.meta.url)),
      "INVALID_PLATFORM",
      "belongs in a deployment",
    ));
});
