<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- A sender with one receiver nearby and one far away. -->
<platform version="4.1">
  <zone id="world" routing="Full">
    <host id="alpha" speed="1Gf"/>
    <host id="beta" speed="1Gf"/>
    <host id="gamma" speed="2Gf"/>

    <link id="lan" bandwidth="1Gbps" latency="100us"/>
    <link id="wan" bandwidth="100Mbps" latency="10ms"/>

    <route src="alpha" dst="beta"><link_ctn id="lan"/></route>
    <route src="alpha" dst="gamma"><link_ctn id="lan"/><link_ctn id="wan"/></route>
  </zone>
</platform>
