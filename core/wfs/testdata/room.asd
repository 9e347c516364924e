<?xml version="1.0" encoding="utf-8"?>
<asdf>
  <header>
    <name>Hörraum: a line, an arc, a fill and a subwoofer</name>
  </header>
  <reproduction_setup>
    <linear_array number="5">
      <first><position x="2" y="1"/><orientation azimuth="180"/></first>
      <last><position x="2" y="-1"/></last>
    </linear_array>
    <skip number="2"/>
    <circular_array number="3">
      <center><position x="-0.5" y="0"/></center>
      <first><position x="-0.5" y="1.5"/><orientation azimuth="-90"/></first>
      <last><angle azimuth="180"/></last>
    </circular_array>
    <loudspeaker weight="0.5" delay="0.002">
      <position x="1" y="+1.75"/><orientation azimuth="-120"/>
    </loudspeaker>
    <loudspeaker model="subwoofer">
      <position x="0" y="0"/><orientation azimuth="0"/>
    </loudspeaker>
  </reproduction_setup>
</asdf>
