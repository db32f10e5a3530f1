<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0200">
<fileHeader companyName="" productName="fplc's tests" productVersion="1" creationDateTime="2026-01-01T00:00:00"/>
<contentHeader name="conveyor"><coordinateInfo><fbd><scaling x="1" y="1"/></fbd><ld><scaling x="1" y="1"/></ld><sfc><scaling x="1" y="1"/></sfc></coordinateInfo></contentHeader>
<types><dataTypes/><pous><pou name="main" pouType="program">
<interface><localVars>
<variable name="estop"><type><derived name="SF_EmergencyStop"/></type></variable>
<variable name="settled"><type><derived name="TON"/></type></variable>
<variable name="released"><type><derived name="SAFEBOOL"/></type></variable>
<variable name="permit"><type><derived name="SAFEBOOL"/></type></variable>
<variable name="running"><type><BOOL/></type></variable>
<variable name="lamp" address="%QX0.0"><type><BOOL/></type></variable>
</localVars></interface>
<body><LD>
<leftPowerRail localId="0"><position x="0" y="0"/><connectionPointOut formalParameter="none"/></leftPowerRail>
<vendorElement localId="1"><position x="0" y="0"/><alternativeText><xhtml xmlns="http://www.w3.org/1999/xhtml">Emergency stop</xhtml></alternativeText><addData><data name="http://www.3s-software.com/plcopenxml/fbdelementtype" handleUnknown="implementation"><ElementType xmlns="">networktitle</ElementType></data></addData></vendorElement>
<contact localId="2"><position x="0" y="0"/><connectionPointIn><connection refLocalId="0"/></connectionPointIn><connectionPointOut/><variable>io.estop</variable></contact>
<contact localId="3"><position x="0" y="0"/><connectionPointIn><connection refLocalId="0"/></connectionPointIn><connectionPointOut/><variable>desk.reset</variable></contact>
<block localId="4" typeName="SF_EmergencyStop" instanceName="estop"><position x="0" y="0"/>
  <inputVariables><variable formalParameter="Activate"><connectionPointIn><connection refLocalId="0"/></connectionPointIn></variable><variable formalParameter="S_EStopIn"><connectionPointIn><connection refLocalId="2"/></connectionPointIn></variable><variable formalParameter="Reset"><connectionPointIn><connection refLocalId="3"/></connectionPointIn></variable></inputVariables><inOutVariables/>
  <outputVariables><variable formalParameter="Ready"><connectionPointOut/></variable><variable formalParameter="S_EStopOut"><connectionPointOut/></variable><variable formalParameter="DiagCode"><connectionPointOut/></variable></outputVariables></block>
<coil localId="5"><position x="0" y="0"/><connectionPointIn><connection refLocalId="4" formalParameter="S_EStopOut"/></connectionPointIn><connectionPointOut/><variable>released</variable></coil>
<vendorElement localId="6"><position x="0" y="0"/><alternativeText><xhtml xmlns="http://www.w3.org/1999/xhtml">Door &amp; light curtain</xhtml></alternativeText><addData><data name="http://www.3s-software.com/plcopenxml/fbdelementtype" handleUnknown="implementation"><ElementType xmlns="">networktitle</ElementType></data></addData></vendorElement>
<contact localId="7"><position x="0" y="0"/><connectionPointIn><connection refLocalId="0"/></connectionPointIn><connectionPointOut/><variable>released</variable></contact>
<contact localId="8"><position x="0" y="0"/><connectionPointIn><connection refLocalId="7"/></connectionPointIn><connectionPointOut/><variable>io.door</variable></contact>
<contact localId="9"><position x="0" y="0"/><connectionPointIn><connection refLocalId="8"/></connectionPointIn><connectionPointOut/><variable>io.curtain</variable></contact>
<coil localId="10"><position x="0" y="0"/><connectionPointIn><connection refLocalId="9"/></connectionPointIn><connectionPointOut/><variable>permit</variable></coil>
<vendorElement localId="11"><position x="0" y="0"/><alternativeText><xhtml xmlns="http://www.w3.org/1999/xhtml">Start, and hold</xhtml></alternativeText><addData><data name="http://www.3s-software.com/plcopenxml/fbdelementtype" handleUnknown="implementation"><ElementType xmlns="">networktitle</ElementType></data></addData></vendorElement>
<contact localId="12"><position x="0" y="0"/><connectionPointIn><connection refLocalId="0"/></connectionPointIn><connectionPointOut/><variable>desk.start</variable></contact>
<contact localId="13"><position x="0" y="0"/><connectionPointIn><connection refLocalId="0"/></connectionPointIn><connectionPointOut/><variable>running</variable></contact>
<contact localId="14" negated="true"><position x="0" y="0"/><connectionPointIn><connection refLocalId="12"/><connection refLocalId="13"/></connectionPointIn><connectionPointOut/><variable>desk.halt</variable></contact>
<contact localId="15"><position x="0" y="0"/><connectionPointIn><connection refLocalId="14"/></connectionPointIn><connectionPointOut/><variable>permit</variable></contact>
<coil localId="16"><position x="0" y="0"/><connectionPointIn><connection refLocalId="15"/></connectionPointIn><connectionPointOut/><variable>running</variable></coil>
<vendorElement localId="17"><position x="0" y="0"/><alternativeText><xhtml xmlns="http://www.w3.org/1999/xhtml">Motor</xhtml></alternativeText><addData><data name="http://www.3s-software.com/plcopenxml/fbdelementtype" handleUnknown="implementation"><ElementType xmlns="">networktitle</ElementType></data></addData></vendorElement>
<contact localId="18"><position x="0" y="0"/><connectionPointIn><connection refLocalId="0"/></connectionPointIn><connectionPointOut/><variable>permit</variable></contact>
<contact localId="19"><position x="0" y="0"/><connectionPointIn><connection refLocalId="18"/></connectionPointIn><connectionPointOut/><variable>running</variable></contact>
<coil localId="20"><position x="0" y="0"/><connectionPointIn><connection refLocalId="19"/></connectionPointIn><connectionPointOut/><variable>io.motor</variable></coil>
<vendorElement localId="21"><position x="0" y="0"/><alternativeText><xhtml xmlns="http://www.w3.org/1999/xhtml">Up to speed</xhtml></alternativeText><addData><data name="http://www.3s-software.com/plcopenxml/fbdelementtype" handleUnknown="implementation"><ElementType xmlns="">networktitle</ElementType></data></addData></vendorElement>
<contact localId="22"><position x="0" y="0"/><connectionPointIn><connection refLocalId="0"/></connectionPointIn><connectionPointOut/><variable>running</variable></contact>
<inVariable localId="23"><position x="0" y="0"/><connectionPointOut/><expression>T#100ms</expression></inVariable>
<block localId="24" typeName="TON" instanceName="settled"><position x="0" y="0"/>
  <inputVariables><variable formalParameter="IN"><connectionPointIn><connection refLocalId="22"/></connectionPointIn></variable><variable formalParameter="PT"><connectionPointIn><connection refLocalId="23"/></connectionPointIn></variable></inputVariables><inOutVariables/>
  <outputVariables><variable formalParameter="Q"><connectionPointOut/></variable><variable formalParameter="ET"><connectionPointOut/></variable></outputVariables></block>
<coil localId="25"><position x="0" y="0"/><connectionPointIn><connection refLocalId="24" formalParameter="Q"/></connectionPointIn><connectionPointOut/><variable>lamp</variable></coil>
</LD></body>
</pou></pous></types>
<instances><configurations/></instances>
</project>
