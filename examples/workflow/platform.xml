<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- Four unequal hosts on one hub. -->
<platform version="4.1">
  <zone id="world" routing="Floyd">
    <host id="alpha" speed="500Mf"/>
    <host id="beta" speed="2Gf"/>
    <host id="gamma" speed="1Gf"/>
    <host id="delta" speed="1Gf"/>
    <router id="hub"/>

    <link id="alpha-hub" bandwidth="100Mbps" latency="100us"/>
    <link id="beta-hub" bandwidth="100Mbps" latency="100us"/>
    <link id="gamma-hub" bandwidth="100Mbps" latency="100us"/>
    <link id="delta-hub" bandwidth="10Mbps" latency="2ms"/>

    <route src="alpha" dst="hub"><link_ctn id="alpha-hub"/></route>
    <route src="beta" dst="hub"><link_ctn id="beta-hub"/></route>
    <route src="gamma" dst="hub"><link_ctn id="gamma-hub"/></route>
    <route src="delta" dst="hub"><link_ctn id="delta-hub"/></route>
  </zone>
</platform>
