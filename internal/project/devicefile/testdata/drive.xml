<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented device, for tests. -->
<EtherCATInfo>
  <Vendor><Name LcId="1031">Müller (erfunden)</Name><Name LcId="1033">Müller (invented)</Name></Vendor>
  <Descriptions>
    <Modules>
      <Module>
        <Type ModuleIdent="#x1">Drive</Type>
        <Name>Safe drive</Name>
        <RxPdo Sm="2">
          <Entry><Index>#x7000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name></Entry>
          <Entry><Index>#x7001</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>STO</Name></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>7</BitLen><Name></Name></Entry>
          <Entry><Index>#x7000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC 0</Name></Entry>
          <Entry><Index>#x7000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection</Name></Entry>
          <Entry><Index>#x7010</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Lamp</Name></Entry>
        </RxPdo>
        <TxPdo Sm="3">
          <Entry><Index>#x6000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name></Entry>
          <Entry><Index>#x6001</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Tür zu</Name></Entry>
          <Entry><Index>#x6001</Index><SubIndex>2</SubIndex><BitLen>1</BitLen><Name>Diagnosis</Name></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>14</BitLen><Name></Name></Entry>
          <Entry><Index>#x6000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC 0</Name></Entry>
          <Entry><Index>#x6002</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Position</Name><DataType>WORD</DataType></Entry>
          <Entry><Index>#x6000</Index><SubIndex>4</SubIndex><BitLen>16</BitLen><Name>CRC 1</Name></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Position</Name><DataType>WORD</DataType></Entry>
          <Entry><Index>#x6000</Index><SubIndex>5</SubIndex><BitLen>16</BitLen><Name>CRC 2</Name></Entry>
          <Entry><Index>#x6000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection</Name></Entry>
        </TxPdo>
        <SafetyParaMapping>
          <Entry><Index>#x9000</Index><SubIndex>1</SubIndex><BitLen>16</BitLen><Name>Length</Name></Entry>
          <Entry><Index>#x8000</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Watchdog</Name></Entry>
          <Entry><Index>#x9000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Application length</Name></Entry>
          <Entry><Index>#x8001</Index><SubIndex>0</SubIndex><BitLen>12</BitLen><Name>Speed limit</Name></Entry>
          <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>4</BitLen><Name></Name></Entry>
        </SafetyParaMapping>
        <Profile><Dictionary><Objects>
          <Object><Index>#x6002</Index><Type>DINT</Type><BitSize>32</BitSize></Object>
          <Object><Index>#x8000</Index><Type>UINT</Type><Info><DefaultData>6400</DefaultData></Info></Object>
          <Object><Index>#x8001</Index><Type>UINT</Type><Info><MaxValue>3000</MaxValue><DefaultValue>#x123</DefaultValue></Info></Object>
        </Objects></Dictionary></Profile>
      </Module>
    </Modules>
  </Descriptions>
</EtherCATInfo>
