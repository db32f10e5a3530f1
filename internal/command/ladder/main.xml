      <pou name="main" pouType="program">
        <interface>
          <localVars>
            <variable name="estop"><type><derived name="SF_EmergencyStop"/></type></variable>
            <variable name="motor"><type><derived name="SR_DO"/></type></variable>
          </localVars>
          <externalVars>
            <variable name="io"><type><derived name="FPLC_IO_io"/></type></variable>
            <variable name="panel"><type><derived name="FPLC_IO_panel"/></type></variable>
          </externalVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="760" height="30">
              <position x="20" y="10"/>
              <content><xhtml:p>The motor runs only while the emergency stop is released, and after a reset.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="2" width="10" height="120">
              <position x="20" y="80"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="10" y="60"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="10" y="100"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="3" negated="false" width="30" height="20">
              <position x="100" y="130"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="2"><position x="100" y="140"/><position x="30" y="140"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>io.estop</variable>
            </contact>
            <contact localId="4" negated="false" width="30" height="20">
              <position x="100" y="170"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="2"><position x="100" y="180"/><position x="30" y="180"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>panel.reset</variable>
            </contact>
            <block localId="5" typeName="SF_EmergencyStop" instanceName="estop" width="220" height="130">
              <position x="200" y="70"/>
              <inputVariables>
                <variable formalParameter="Activate"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="2"><position x="200" y="100"/><position x="30" y="100"/></connection></connectionPointIn></variable>
                <variable formalParameter="S_EStopIn"><connectionPointIn><relPosition x="0" y="70"/><connection refLocalId="3"><position x="200" y="140"/><position x="130" y="140"/></connection></connectionPointIn></variable>
                <variable formalParameter="Reset"><connectionPointIn><relPosition x="0" y="110"/><connection refLocalId="4"><position x="200" y="180"/><position x="130" y="180"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="S_EStopOut"><connectionPointOut><relPosition x="220" y="30"/></connectionPointOut></variable>
                <variable formalParameter="Error"><connectionPointOut><relPosition x="220" y="70"/></connectionPointOut></variable>
                <variable formalParameter="DiagCode"><connectionPointOut><relPosition x="220" y="110"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <inVariable localId="6" width="110" height="30">
              <position x="490" y="125"/>
              <connectionPointOut><relPosition x="110" y="15"/></connectionPointOut>
              <expression>panel.reset</expression>
            </inVariable>
            <inVariable localId="7" width="110" height="30">
              <position x="490" y="165"/>
              <connectionPointOut><relPosition x="110" y="15"/></connectionPointOut>
              <expression>TRUE</expression>
            </inVariable>
            <inVariable localId="8" width="110" height="30">
              <position x="490" y="205"/>
              <connectionPointOut><relPosition x="110" y="15"/></connectionPointOut>
              <expression>io.motor</expression>
            </inVariable>
            <block localId="9" typeName="SR_DO" instanceName="motor" width="170" height="170">
              <position x="640" y="70"/>
              <inputVariables>
                <variable formalParameter="CAS_IN"><connectionPointIn><relPosition x="0" y="30"/><connection refLocalId="5" formalParameter="S_EStopOut"><position x="640" y="100"/><position x="420" y="100"/></connection></connectionPointIn></variable>
                <variable formalParameter="RESET_IN"><connectionPointIn><relPosition x="0" y="70"/><connection refLocalId="6"><position x="640" y="140"/><position x="600" y="140"/></connection></connectionPointIn></variable>
                <variable formalParameter="LATCH"><connectionPointIn><relPosition x="0" y="110"/><connection refLocalId="7"><position x="640" y="180"/><position x="600" y="180"/></connection></connectionPointIn></variable>
                <variable formalParameter="CHANNEL"><connectionPointIn><relPosition x="0" y="150"/><connection refLocalId="8"><position x="640" y="220"/><position x="600" y="220"/></connection></connectionPointIn></variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="CHANNEL"><connectionPointOut><relPosition x="170" y="30"/></connectionPointOut></variable>
              </outputVariables>
            </block>
            <comment localId="10" width="760" height="30">
              <position x="20" y="260"/>
              <content><xhtml:p>After a fault of the I/O, acknowledging gives the logic its signals back. It restarts nothing.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="11" width="10" height="40">
              <position x="20" y="320"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="12" negated="false" width="30" height="20">
              <position x="100" y="330"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="11"><position x="100" y="340"/><position x="30" y="340"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>panel.acknowledge</variable>
            </contact>
            <coil localId="13" negated="false" width="30" height="20">
              <position x="560" y="330"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="12"><position x="560" y="340"/><position x="130" y="340"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>io.OA_C</variable>
            </coil>
            <coil localId="14" negated="false" width="30" height="20">
              <position x="720" y="330"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="13"><position x="720" y="340"/><position x="590" y="340"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>io.ChF_Ack_C</variable>
            </coil>
            <rightPowerRail localId="15" width="10" height="40">
              <position x="840" y="320"/>
              <connectionPointIn><relPosition x="0" y="20"/><connection refLocalId="14"><position x="840" y="340"/><position x="750" y="340"/></connection></connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="16" width="10" height="40">
              <position x="20" y="400"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="17" negated="true" width="30" height="20">
              <position x="100" y="410"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="16"><position x="100" y="420"/><position x="30" y="420"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>io.motor</variable>
            </contact>
            <coil localId="18" negated="false" width="30" height="20">
              <position x="720" y="410"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="17"><position x="720" y="420"/><position x="130" y="420"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>panel.reset_lamp</variable>
            </coil>
            <rightPowerRail localId="19" width="10" height="40">
              <position x="840" y="400"/>
              <connectionPointIn><relPosition x="0" y="20"/><connection refLocalId="18"><position x="840" y="420"/><position x="750" y="420"/></connection></connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="20" width="10" height="100">
              <position x="20" y="480"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
              <connectionPointOut formalParameter=""><relPosition x="10" y="80"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="21" negated="false" width="30" height="20">
              <position x="100" y="490"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="20"><position x="100" y="500"/><position x="30" y="500"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>io.OA_Req_S</variable>
            </contact>
            <contact localId="22" negated="false" width="30" height="20">
              <position x="100" y="550"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="20"><position x="100" y="560"/><position x="30" y="560"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>io.ChF_Ack_Req_S</variable>
            </contact>
            <coil localId="23" negated="false" width="30" height="20">
              <position x="720" y="490"/>
              <connectionPointIn><relPosition x="0" y="10"/><connection refLocalId="21"><position x="720" y="500"/><position x="130" y="500"/></connection><connection refLocalId="22"><position x="720" y="500"/><position x="700" y="500"/><position x="700" y="560"/><position x="130" y="560"/></connection></connectionPointIn>
              <connectionPointOut><relPosition x="30" y="10"/></connectionPointOut>
              <variable>panel.acknowledge_lamp</variable>
            </coil>
            <rightPowerRail localId="24" width="10" height="40">
              <position x="840" y="480"/>
              <connectionPointIn><relPosition x="0" y="20"/><connection refLocalId="23"><position x="840" y="500"/><position x="750" y="500"/></connection></connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
