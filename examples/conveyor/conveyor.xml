<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="fplc" productName="conveyor" productVersion="1" creationDateTime="2000-01-01T00:00:00"/>
  <contentHeader name="conveyor">
    <coordinateInfo><fbd><scaling x="10" y="10"/></fbd><ld><scaling x="10" y="10"/></ld><sfc><scaling x="10" y="10"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="main" pouType="program">
        <interface>
          <localVars>
            <variable name="estop"><type><derived name="SF_EmergencyStop"/></type></variable>
            <variable name="curtain"><type><derived name="SF_ESPE"/></type></variable>
            <variable name="belt"><type><derived name="SR_DO"/></type></variable>
            <variable name="stood"><type><derived name="TON"/></type></variable>
          </localVars>
          <externalVars>
            <variable name="io"><type><derived name="FPLC_IO_io"/></type></variable>
            <variable name="panel"><type><derived name="FPLC_IO_panel"/></type></variable>
          </externalVars>
        </interface>
        <body>
          <FBD>
            <comment localId="1" width="760" height="30">
              <position x="20" y="10"/>
              <content><xhtml:p>The belt runs only while the emergency stop is released and the light curtain is clear, and after a reset.</xhtml:p></content>
            </comment>
            <inVariable localId="2" width="130" height="30">
              <position x="20" y="85"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>TRUE</expression>
            </inVariable>
            <inVariable localId="3" width="130" height="30">
              <position x="20" y="125"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>io.estop</expression>
            </inVariable>
            <inVariable localId="4" width="130" height="30">
              <position x="20" y="165"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>panel.reset</expression>
            </inVariable>
            <block localId="5" typeName="SF_EmergencyStop" instanceName="estop" width="220" height="130">
              <position x="190" y="70"/>
              <inputVariables>
                <variable formalParameter="Activate"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="2"><position x="190" y="100"/><position x="150" y="100"/></connection></connectionPointIn></variable>
                <variable formalParameter="S_EStopIn"><connectionPointIn><relPosition x="0" y="70"/><connection refLocalId="3"><position x="190" y="140"/><position x="150" y="140"/></connection></connectionPointIn></variable>
                <variable formalParameter="Reset"><connectionPointIn><relPosition x="0" y="110"/><connection refLocalId="4"><position x="190" y="180"/><position x="150" y="180"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="S_EStopOut"><connectionPointOut><relPosition x="220" y="30"/></connectionPointOut></variable>
                <variable formalParameter="Error"><connectionPointOut><relPosition x="220" y="70"/></connectionPointOut></variable>
                <variable formalParameter="DiagCode"><connectionPointOut><relPosition x="220" y="110"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="6" width="130" height="30">
              <position x="20" y="255"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>TRUE</expression>
            </inVariable>
            <inVariable localId="7" width="130" height="30">
              <position x="20" y="295"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>io.curtain</expression>
            </inVariable>
            <inVariable localId="8" width="130" height="30">
              <position x="20" y="335"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>panel.reset</expression>
            </inVariable>
            <block localId="9" typeName="SF_ESPE" instanceName="curtain" width="220" height="130">
              <position x="190" y="240"/>
              <inputVariables>
                <variable formalParameter="Activate"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="6"><position x="190" y="270"/><position x="150" y="270"/></connection></connectionPointIn></variable>
                <variable formalParameter="S_ESPE_In"><connectionPointIn><relPosition x="0" y="70"/><connection refLocalId="7"><position x="190" y="310"/><position x="150" y="310"/></connection></connectionPointIn></variable>
                <variable formalParameter="Reset"><connectionPointIn><relPosition x="0" y="110"/><connection refLocalId="8"><position x="190" y="350"/><position x="150" y="350"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="S_ESPE_Out"><connectionPointOut><relPosition x="220" y="30"/></connectionPointOut></variable>
                <variable formalParameter="Error"><connectionPointOut><relPosition x="220" y="70"/></connectionPointOut></variable>
                <variable formalParameter="DiagCode"><connectionPointOut><relPosition x="220" y="110"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <block localId="10" typeName="AND" width="80" height="90">
              <position x="480" y="70"/>
              <inputVariables>
                <variable formalParameter="IN1"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="5" formalParameter="S_EStopOut"><position x="480" y="100"/><position x="410" y="100"/></connection></connectionPointIn></variable>
                <variable formalParameter="IN2"><connectionPointIn><relPosition x="0" y="70"/><connection refLocalId="9" formalParameter="S_ESPE_Out"><position x="480" y="140"/><position x="460" y="140"/><position x="460" y="270"/><position x="410" y="270"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="OUT"><connectionPointOut><relPosition x="80" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="11" width="110" height="30">
              <position x="610" y="125"/>
              <connectionPointOut><relPosition x="110" y="15"/></connectionPointOut>
              <expression>panel.reset</expression>
            </inVariable>
            <inVariable localId="12" width="110" height="30">
              <position x="610" y="165"/>
              <connectionPointOut><relPosition x="110" y="15"/></connectionPointOut>
              <expression>TRUE</expression>
            </inVariable>
            <inVariable localId="13" width="110" height="30">
              <position x="610" y="205"/>
              <connectionPointOut><relPosition x="110" y="15"/></connectionPointOut>
              <expression>io.belt</expression>
            </inVariable>
            <block localId="14" typeName="SR_DO" instanceName="belt" width="170" height="170">
              <position x="760" y="70"/>
              <inputVariables>
                <variable formalParameter="CAS_IN"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="10" formalParameter="OUT"><position x="760" y="100"/><position x="560" y="100"/></connection></connectionPointIn></variable>
                <variable formalParameter="RESET_IN"><connectionPointIn><relPosition x="0" y="70"/><connection refLocalId="11"><position x="760" y="140"/><position x="720" y="140"/></connection></connectionPointIn></variable>
                <variable formalParameter="LATCH"><connectionPointIn><relPosition x="0" y="110"/><connection refLocalId="12"><position x="760" y="180"/><position x="720" y="180"/></connection></connectionPointIn></variable>
                <variable formalParameter="CHANNEL"><connectionPointIn><relPosition x="0" y="150"/><connection refLocalId="13"><position x="760" y="220"/><position x="720" y="220"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="CHANNEL"><connectionPointOut><relPosition x="170" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <comment localId="15" width="760" height="30">
              <position x="20" y="400"/>
              <content><xhtml:p>The beacon is plain. It comes on once the belt has stood for a second.</xhtml:p></content>
            </comment>
            <inVariable localId="16" width="130" height="30">
              <position x="20" y="475"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>io.belt</expression>
            </inVariable>
            <inVariable localId="17" width="130" height="30">
              <position x="20" y="515"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>T#1s</expression>
            </inVariable>
            <block localId="18" typeName="TON" instanceName="stood" width="100" height="90">
              <position x="190" y="460"/>
              <inputVariables>
                <variable formalParameter="IN" negated="true"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="16"><position x="190" y="490"/><position x="150" y="490"/></connection></connectionPointIn></variable>
                <variable formalParameter="PT"><connectionPointIn><relPosition x="0" y="70"/><connection refLocalId="17"><position x="190" y="530"/><position x="150" y="530"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q"><connectionPointOut><relPosition x="100" y="30"/></connectionPointOut></variable>
                <variable formalParameter="ET"><connectionPointOut><relPosition x="100" y="70"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <outVariable localId="19" width="190" height="30">
              <position x="480" y="475"/>
              <connectionPointIn><relPosition x="0" y="15"/><connection refLocalId="18" formalParameter="Q"><position x="480" y="490"/><position x="290" y="490"/></connection></connectionPointIn>
              <expression>panel.beacon</expression>
            </outVariable>
            <comment localId="20" width="760" height="30">
              <position x="20" y="580"/>
              <content><xhtml:p>After a fault of the I/O, acknowledging gives the logic its signals back. It restarts nothing.</xhtml:p></content>
            </comment>
            <inVariable localId="21" width="150" height="30">
              <position x="20" y="635"/>
              <connectionPointOut><relPosition x="150" y="15"/></connectionPointOut>
              <expression>panel.acknowledge</expression>
            </inVariable>
            <outVariable localId="22" width="190" height="30">
              <position x="480" y="635"/>
              <connectionPointIn><relPosition x="0" y="15"/><connection refLocalId="21"><position x="480" y="650"/><position x="170" y="650"/></connection></connectionPointIn>
              <expression>io.OA_C</expression>
            </outVariable>
            <outVariable localId="23" width="190" height="30">
              <position x="480" y="675"/>
              <connectionPointIn><relPosition x="0" y="15"/><connection refLocalId="21"><position x="480" y="690"/><position x="460" y="690"/><position x="460" y="650"/><position x="170" y="650"/></connection></connectionPointIn>
              <expression>io.ChF_Ack_C</expression>
            </outVariable>
            <inVariable localId="24" width="130" height="30">
              <position x="20" y="765"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>io.OA_Req_S</expression>
            </inVariable>
            <inVariable localId="25" width="130" height="30">
              <position x="20" y="805"/>
              <connectionPointOut><relPosition x="130" y="15"/></connectionPointOut>
              <expression>io.ChF_Ack_Req_S</expression>
            </inVariable>
            <block localId="26" typeName="OR" width="80" height="90">
              <position x="190" y="750"/>
              <inputVariables>
                <variable formalParameter="IN1"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="24"><position x="190" y="780"/><position x="150" y="780"/></connection></connectionPointIn></variable>
                <variable formalParameter="IN2"><connectionPointIn><relPosition x="0" y="70"/><connection refLocalId="25"><position x="190" y="820"/><position x="150" y="820"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="OUT"><connectionPointOut><relPosition x="80" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <outVariable localId="27" width="190" height="30">
              <position x="480" y="765"/>
              <connectionPointIn><relPosition x="0" y="15"/><connection refLocalId="26" formalParameter="OUT"><position x="480" y="780"/><position x="270" y="780"/></connection></connectionPointIn>
              <expression>panel.acknowledge_lamp</expression>
            </outVariable>
          </FBD>
        </body>
      </pou>
    </pous>
  </types>
  <instances><configurations/></instances>
</project>
