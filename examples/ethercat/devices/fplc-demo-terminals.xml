<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented devices, with an invented vendor id. -->
<EtherCATInfo>
  <Vendor><Id>#xFFF0</Id><Name>fplc demo</Name></Vendor>
  <Descriptions>
    <Groups><Group><Type>Demo</Type><Name>Demo terminals</Name></Group></Groups>
    <Devices>
      <Device>
        <Type ProductCode="#x1" RevisionNo="#x00010000">Coupler</Type>
        <Name>Demo coupler</Name>
      </Device>
      <Device>
        <Type ProductCode="#x2" RevisionNo="#x00010000" CheckRevisionNo="LW_EQ">SDI4</Type>
        <Name>4 safe inputs</Name>
        <Fmmu>Outputs</Fmmu><Fmmu>Inputs</Fmmu>
        <Sm StartAddress="#x1000" DefaultSize="128" ControlByte="#x26" Enable="1">MBoxOut</Sm>
        <Sm StartAddress="#x1100" DefaultSize="128" ControlByte="#x22" Enable="1">MBoxIn</Sm>
        <Sm StartAddress="#x1200" ControlByte="#x24" Enable="1">Outputs</Sm>
        <Sm StartAddress="#x1900" ControlByte="#x20" Enable="1">Inputs</Sm>
        <RxPdo Fixed="1" Sm="2">
          <Index>#x1600</Index><Name>FSoE outputs</Name>
          <Entry><Index>#x7000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name><DataType>USINT</DataType></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>8</BitLen></Entry>
          <Entry><Index>#x7000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x7000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection id</Name><DataType>UINT</DataType></Entry>
        </RxPdo>
        <TxPdo Fixed="1" Sm="3">
          <Index>#x1A00</Index><Name>FSoE inputs</Name>
          <Entry><Index>#x6000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name><DataType>USINT</DataType></Entry>
          <Entry><Index>#x6001</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>In1</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x6001</Index><SubIndex>2</SubIndex><BitLen>1</BitLen><Name>In2</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x6001</Index><SubIndex>3</SubIndex><BitLen>1</BitLen><Name>In3</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x6001</Index><SubIndex>4</SubIndex><BitLen>1</BitLen><Name>In4</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>4</BitLen></Entry>
          <Entry><Index>#x6000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x6000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection id</Name><DataType>UINT</DataType></Entry>
        </TxPdo>
        <SafetyParaMapping>
          <Entry><Index>#x9000</Index><SubIndex>1</SubIndex><BitLen>16</BitLen><Name>Length</Name></Entry>
          <Entry><Index>#x9000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Watchdog</Name></Entry>
          <Entry><Index>#x9000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>Application length</Name></Entry>
        </SafetyParaMapping>
        <Mailbox><CoE/></Mailbox>
      </Device>
      <Device>
        <Type ProductCode="#x3" RevisionNo="#x00010000" CheckRevisionNo="LW_EQ">SDO2</Type>
        <Name>2 safe outputs, and 2 lamps</Name>
        <Fmmu>Outputs</Fmmu><Fmmu>Inputs</Fmmu>
        <Sm StartAddress="#x1000" DefaultSize="128" ControlByte="#x26" Enable="1">MBoxOut</Sm>
        <Sm StartAddress="#x1100" DefaultSize="128" ControlByte="#x22" Enable="1">MBoxIn</Sm>
        <Sm StartAddress="#x1200" ControlByte="#x24" Enable="1">Outputs</Sm>
        <Sm StartAddress="#x1900" ControlByte="#x20" Enable="1">Inputs</Sm>
        <RxPdo Fixed="1" Sm="2">
          <Index>#x1600</Index><Name>FSoE outputs</Name>
          <Entry><Index>#x7000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name><DataType>USINT</DataType></Entry>
          <Entry><Index>#x7001</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Out1</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x7001</Index><SubIndex>2</SubIndex><BitLen>1</BitLen><Name>Out2</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>6</BitLen></Entry>
          <Entry><Index>#x7000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x7000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection id</Name><DataType>UINT</DataType></Entry>
        </RxPdo>
        <RxPdo Fixed="1" Sm="2">
          <Index>#x1601</Index><Name>Lamps</Name>
          <Entry><Index>#x7010</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Lamp1</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x7010</Index><SubIndex>2</SubIndex><BitLen>1</BitLen><Name>Lamp2</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>14</BitLen></Entry>
        </RxPdo>
        <TxPdo Fixed="1" Sm="3">
          <Index>#x1A00</Index><Name>FSoE inputs</Name>
          <Entry><Index>#x6000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name><DataType>USINT</DataType></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>8</BitLen></Entry>
          <Entry><Index>#x6000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC</Name><DataType>UINT</DataType></Entry>
          <Entry><Index>#x6000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection id</Name><DataType>UINT</DataType></Entry>
        </TxPdo>
        <SafetyParaMapping>
          <Entry><Index>#x9000</Index><SubIndex>1</SubIndex><BitLen>16</BitLen><Name>Length</Name></Entry>
          <Entry><Index>#x9000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Watchdog</Name></Entry>
          <Entry><Index>#x9000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>Application length</Name></Entry>
        </SafetyParaMapping>
        <Mailbox><CoE/></Mailbox>
      </Device>
      <Device>
        <Type ProductCode="#x4" RevisionNo="#x00010000">DIO2</Type>
        <Name>2 inputs and 2 outputs</Name>
        <Fmmu>Outputs</Fmmu><Fmmu>Inputs</Fmmu>
        <Sm StartAddress="#xF00" ControlByte="#x44" Enable="1">Outputs</Sm>
        <Sm StartAddress="#x1000" ControlByte="#x0" Enable="1">Inputs</Sm>
        <RxPdo Fixed="1" Sm="0">
          <Index>#x1600</Index><Name>Outputs</Name>
          <Entry><Index>#x7000</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Out1</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x7000</Index><SubIndex>2</SubIndex><BitLen>1</BitLen><Name>Out2</Name><DataType>BOOL</DataType></Entry>
        </RxPdo>
        <TxPdo Fixed="1" Sm="1">
          <Index>#x1A00</Index><Name>Inputs</Name>
          <Entry><Index>#x6000</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>In1</Name><DataType>BOOL</DataType></Entry>
          <Entry><Index>#x6000</Index><SubIndex>2</SubIndex><BitLen>1</BitLen><Name>In2</Name><DataType>BOOL</DataType></Entry>
        </TxPdo>
      </Device>
    </Devices>
  </Descriptions>
</EtherCATInfo>
