<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- Two sites. The master's has one fast worker; the other has a forwarder and two slow workers on one LAN. -->
<platform version="4.1">
  <zone id="world" routing="Full">
    <host id="alpha" speed="1Gf"/>
    <host id="beta" speed="2Gf"/>
    <host id="gamma" speed="1Gf"/>
    <host id="delta" speed="500Mf"/>
    <host id="epsilon" speed="500Mf"/>

    <link id="near-lan" bandwidth="1Gbps" latency="100us"/>
    <link id="wan" bandwidth="100Mbps" latency="10ms"/>
    <link id="far-lan" bandwidth="1Gbps" latency="100us"/>

    <route src="alpha" dst="beta"><link_ctn id="near-lan"/></route>
    <route src="alpha" dst="gamma"><link_ctn id="near-lan"/><link_ctn id="wan"/><link_ctn id="far-lan"/></route>
    <route src="gamma" dst="delta"><link_ctn id="far-lan"/></route>
    <route src="gamma" dst="epsilon"><link_ctn id="far-lan"/></route>
  </zone>
</platform>
