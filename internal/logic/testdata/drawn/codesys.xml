<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0200">
  <fileHeader productName="CODESYS"/>
  <types><dataTypes/><pous/></types>
  <instances><configurations><configuration name="Device"><resource name="Application">
    <task name="Slow" interval="PT0.02S" priority="1"><pouInstance name="main" typeName=""/></task>
    <globalVars name="Plant" constant="true">
      <variable name="offsets"><type><derived name="Pair"/></type><initialValue><structValue>
        <value member="parts"><arrayValue><value repetitionValue="2"><simpleValue value="10"/></value></arrayValue></value>
      </structValue></initialValue></variable>
    </globalVars>
    <addData>
      <data name="http://www.3s-software.com/plcopenxml/datatype"><dataType name="Pair"><baseType><struct>
        <variable name="parts"><type><array><dimension lower="1" upper="2"/><baseType><INT/></baseType></array></type></variable>
        <variable name="side"><type><enum><values><value name="Left"/><value name="Right" value="5"/></values></enum></type></variable>
        <variable name="share"><type><subrangeSigned><range lower="-1" upper="1"/><baseType><INT/></baseType></subrangeSigned></type></variable>
      </struct></baseType></dataType></data>
      <data name="http://www.3s-software.com/plcopenxml/pou"><pou name="main" pouType="program">
        <interface><localVars>
          <variable name="go"><type><BOOL/></type></variable>
          <variable name="latched"><type><BOOL/></type></variable>
          <variable name="sum"><type><INT/></type></variable>
          <variable name="runs"><type><INT/></type></variable>
          <variable name="latch"><type><derived name="Standard.SR"/></type></variable>
        </localVars></interface>
        <body><FBD>
          <inVariable localId="10000000001"><expression>go</expression></inVariable>
          <inVariable localId="10000000002"><expression>Plant.offsets.parts[2]</expression></inVariable>
          <inVariable localId="10000000003"><expression>3</expression></inVariable>
          <block localId="10000000004" typeName="ADD">
            <inputVariables>
              <variable formalParameter="EN"><connectionPointIn><connection refLocalId="10000000001"/></connectionPointIn></variable>
              <variable formalParameter="In2"><connectionPointIn><connection refLocalId="10000000002"/></connectionPointIn></variable>
              <variable formalParameter="In3"><connectionPointIn><connection refLocalId="10000000003"/></connectionPointIn></variable>
            </inputVariables>
            <outputVariables>
              <variable formalParameter="ENO"><connectionPointOut/></variable>
              <variable formalParameter="Out2"><connectionPointOut><expression>sum</expression></connectionPointOut></variable>
            </outputVariables>
          </block>
          <inVariable localId="20000000001"><expression>go</expression></inVariable>
          <block localId="20000000002" typeName="EXECUTE">
            <inputVariables><variable formalParameter="EN"><connectionPointIn><connection refLocalId="20000000001"/></connectionPointIn></variable></inputVariables>
            <outputVariables><variable formalParameter="ENO"><connectionPointOut/></variable></outputVariables>
            <addData><data name="http://www.3s-software.com/plcopenxml/stcode"><STCode>runs := runs + 1;</STCode></data></addData>
          </block>
          <inVariable localId="20000000003"><expression/></inVariable>
          <block localId="20000000004" typeName="SR" instanceName="latch">
            <inputVariables>
              <variable formalParameter="SET1"><connectionPointIn><connection refLocalId="20000000002" formalParameter="ENO"/></connectionPointIn></variable>
              <variable formalParameter="RESET"><connectionPointIn><connection refLocalId="20000000003"/></connectionPointIn></variable>
            </inputVariables>
            <outputVariables><variable formalParameter="Q1"><connectionPointOut/></variable></outputVariables>
          </block>
          <outVariable localId="20000000005"><connectionPointIn><connection refLocalId="20000000004" formalParameter="Q1"/></connectionPointIn><expression>latched</expression></outVariable>
        </FBD></body>
      </pou></data>
    </addData>
  </resource></configuration></configurations></instances>
</project>
