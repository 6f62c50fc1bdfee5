<?xml version="1.0" encoding="UTF-8"?>
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe" package="dev.slipring.examples.marketdata.sbe"
                   id="1" version="0" byteOrder="littleEndian">
  <types>
    <composite name="messageHeader">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="templateId" primitiveType="uint16"/>
      <type name="schemaId" primitiveType="uint16"/>
      <type name="version" primitiveType="uint16"/>
    </composite>
    <type name="Symbol" primitiveType="char" length="8"/>
  </types>

  <!-- With its header a quote has 48 bytes, and so travels in one cell. Prices are in ten-thousandths of a dollar. -->
  <sbe:message name="Quote" id="1" description="The top of one stock's book. An empty side has no shares.">
    <field name="symbol" id="1" type="Symbol"/>
    <field name="bidPrice" id="2" type="uint32"/>
    <field name="askPrice" id="3" type="uint32"/>
    <field name="bidShares" id="4" type="int64"/>
    <field name="askShares" id="5" type="int64"/>
    <field name="feedNanos" id="6" type="int64" description="When the feed handler read the cause of this quote."/>
  </sbe:message>
</sbe:messageSchema>
