<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented devices, with an invented vendor id. -->
<EtherCATInfo>
  <InfoReference>Modules\Modules.xml</InfoReference>
  <Vendor><Id>#xFFF0</Id><Name>fplc demo</Name></Vendor>
  <Descriptions>
    <Devices>
      <Device>
        <Type ProductCode="#x10" RevisionNo="#x00010000">Drive</Type>
        <Name>A safe drive with its PDUs on SM6 and SM7</Name>
        <Fmmu>Outputs</Fmmu><Fmmu>Inputs</Fmmu>
        <Fmmu>MBoxState</Fmmu><Fmmu Sm="6">Outputs</Fmmu><Fmmu Sm="7">Inputs</Fmmu>
        <Sm StartAddress="#x1000" DefaultSize="32" ControlByte="#x26" Enable="1">MBoxOut</Sm>
        <Sm StartAddress="#x1100" DefaultSize="32" ControlByte="#x22" Enable="1">MBoxIn</Sm>
        <Sm StartAddress="#x1200" ControlByte="#x64" Enable="1">Outputs</Sm>
        <Sm StartAddress="#x1400" ControlByte="#x20" Enable="1">Inputs</Sm>
        <Sm/><Sm/>
        <Sm StartAddress="#x1600" ControlByte="#x24" Enable="1">Outputs</Sm>
        <Sm StartAddress="#x1800" ControlByte="#x20" Enable="1">Inputs</Sm>
        <RxPdo Sm="2">
          <Index>#x1600</Index><Name>Speed</Name>
          <Entry><Index>#x60FF</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Speed</Name><DataType>DINT</DataType></Entry>
        </RxPdo>
        <RxPdo Fixed="1">
          <Index>#x1601</Index><Name>Torque</Name><Exclude>#x1600</Exclude>
          <Entry><Index>#x6071</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Torque</Name><DataType>INT</DataType></Entry>
        </RxPdo>
        <RxPdo Fixed="1" Sm="6">
          <Index>#x1700</Index><Name>FSoE</Name>
          <Entry><Index>#x7000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name><DataType>USINT</DataType></Entry>
          <Entry><Index>#x7001</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>STO</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>7</BitLen></Entry>
          <Entry><Index>#x7000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x7000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection id</Name><DataType>UINT</DataType></Entry>
        </RxPdo>
        <TxPdo Sm="3">
          <Index>#x1A00</Index><Name>Position</Name>
          <Entry><Index>#x6064</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Position</Name><DataType>DINT</DataType></Entry>
        </TxPdo>
        <TxPdo Fixed="1" Sm="7">
          <Index>#x1B00</Index><Name>FSoE</Name>
          <Entry><Index>#x6000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name><DataType>USINT</DataType></Entry>
          <Entry><Index>#x6001</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Stopped</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>7</BitLen></Entry>
          <Entry><Index>#x6000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x6000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection id</Name><DataType>UINT</DataType></Entry>
        </TxPdo>
        <SafetyParaMapping>
          <Entry><Index>#x9000</Index><SubIndex>1</SubIndex><BitLen>16</BitLen><Name>Length</Name></Entry>
          <Entry><Index>#x9000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Watchdog</Name></Entry>
          <Entry><Index>#x9000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>Application length</Name></Entry>
        </SafetyParaMapping>
        <Mailbox>
          <CoE PdoAssign="1" PdoConfig="1">
            <InitCmd><Transition>PS</Transition><Index>#x2100</Index><SubIndex>0</SubIndex><Data>000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f202122232425262728292a2b2c2d2e2f303132333435363738393a3b</Data></InitCmd>
            <InitCmd><Transition>IP</Transition><Index>#x2101</Index><SubIndex>0</SubIndex><Data>0102030405</Data></InitCmd>
            <InitCmd><Transition>SO</Transition><Index>#x2102</Index><SubIndex>0</SubIndex><Data>07</Data></InitCmd>
          </CoE>
        </Mailbox>
        <Dc>
          <OpMode><Name>DC</Name><AssignActivate>#x300</AssignActivate><CycleTimeSync0 Factor="1">0</CycleTimeSync0></OpMode>
          <OpMode><Name>Free</Name><AssignActivate>0</AssignActivate></OpMode>
        </Dc>
        <ESC><Reg0420>500</Reg0420></ESC>
        <Profile><DictionaryFile>modules/dictionary.xml</DictionaryFile></Profile>
      </Device>
      <Device>
        <Type ProductCode="#x11" RevisionNo="#x00010000">Rack</Type>
        <Name>A coupler with slots</Name>
        <Fmmu>Outputs</Fmmu><Fmmu>Inputs</Fmmu>
        <Sm StartAddress="#x1000" DefaultSize="128" ControlByte="#x26" Enable="1">MBoxOut</Sm>
        <Sm StartAddress="#x1100" DefaultSize="128" ControlByte="#x22" Enable="1">MBoxIn</Sm>
        <Sm StartAddress="#x1200" ControlByte="#x64" Enable="1">Outputs</Sm>
        <Sm StartAddress="#x1900" ControlByte="#x20" Enable="1">Inputs</Sm>
        <Mailbox><CoE PdoAssign="1" CompleteAccess="1"/></Mailbox>
        <Slots DownloadModuleIdentList="1" SlotIndexIncrement="16" SlotPdoIncrement="1">
          <Slot MinInstances="1" MaxInstances="8"><ModuleClass><Class>IO</Class></ModuleClass></Slot>
          <ModulePdoGroup/>
          <ModulePdoGroup Alignment="2" RxPdo="#x1701" TxPdo="#x1B01"/>
        </Slots>
      </Device>
      <Device>
        <Type ProductCode="#x12" RevisionNo="#x00010000">Wide</Type>
        <Name>Half a frame of outputs</Name>
        <Fmmu>Outputs</Fmmu><Fmmu>Inputs</Fmmu>
        <Sm StartAddress="#x1000" ControlByte="#x64" Enable="1">Outputs</Sm>
        <RxPdo Fixed="1" Sm="0">
          <Index>#x1600</Index><Name>Data</Name>
          <Entry><Index>#x7000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>First</Name><DataType>USINT</DataType></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>6400</BitLen></Entry>
          <Entry><Index>#x7000</Index><SubIndex>2</SubIndex><BitLen>8</BitLen><Name>Last</Name><DataType>USINT</DataType></Entry>
        </RxPdo>
      </Device>
    </Devices>
  </Descriptions>
</EtherCATInfo>
