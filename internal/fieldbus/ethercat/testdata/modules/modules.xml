<EtherCATModule>
  <Modules>
    <Module>
      <Type ModuleIdent="#x21" ModuleClass="IO" ModulePdoGroup="1">DO3</Type><Name>DO3</Name>
      <RxPdo Fixed="1" Sm="2">
        <Index DependOnSlot="1">#x1600</Index><Name>Outputs</Name>
        <Entry><Index DependOnSlot="1">#x7000</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Out1</Name><DataType>BOOL</DataType></Entry>
        <Entry><Index DependOnSlot="1">#x7000</Index><SubIndex>2</SubIndex><BitLen>1</BitLen><Name>Out2</Name><DataType>BOOL</DataType></Entry>
        <Entry><Index DependOnSlot="1">#x7000</Index><SubIndex>3</SubIndex><BitLen>1</BitLen><Name>Out3</Name><DataType>BOOL</DataType></Entry>
      </RxPdo>
      <Mailbox><CoE><InitCmd><Transition>PS</Transition><Index DependOnSlot="1">#x8000</Index><SubIndex>0</SubIndex><Data>21</Data></InitCmd></CoE></Mailbox>
      <Profile><Dictionary><Objects><Object><Index DependOnSlot="1">#x8001</Index><Name>Delay</Name><Type>UINT</Type><BitSize>16</BitSize><Flags><Access>rw</Access></Flags></Object></Objects></Dictionary></Profile>
    </Module>
    <Module>
      <Type ModuleIdent="#x22" ModuleClass="IO" ModulePdoGroup="0">Safe</Type><Name>Safe</Name>
      <RxPdo Fixed="1" Sm="2">
        <Index DependOnSlot="1">#x1600</Index><Name>FSoE</Name>
        <Entry><Index DependOnSlot="1">#x7000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name><DataType>USINT</DataType></Entry>
        <Entry><Index DependOnSlot="1">#x7001</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Out</Name><DataType>BOOL</DataType></Entry>
        <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>7</BitLen></Entry>
        <Entry><Index DependOnSlot="1">#x7000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC</Name><DataType>UINT</DataType></Entry>
        <Entry><Index DependOnSlot="1">#x7000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection id</Name><DataType>UINT</DataType></Entry>
      </RxPdo>
      <TxPdo Fixed="1" Sm="3">
        <Index DependOnSlot="1">#x1A00</Index><Name>FSoE</Name>
        <Entry><Index DependOnSlot="1">#x6000</Index><SubIndex>1</SubIndex><BitLen>8</BitLen><Name>Command</Name><DataType>USINT</DataType></Entry>
        <Entry><Index DependOnSlot="1">#x6001</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>In</Name><DataType>BOOL</DataType></Entry>
        <Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>7</BitLen></Entry>
        <Entry><Index DependOnSlot="1">#x6000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>CRC</Name><DataType>UINT</DataType></Entry>
        <Entry><Index DependOnSlot="1">#x6000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Connection id</Name><DataType>UINT</DataType></Entry>
      </TxPdo>
      <SafetyParaMapping>
        <Entry><Index>#x9000</Index><SubIndex>1</SubIndex><BitLen>16</BitLen><Name>Length</Name></Entry>
        <Entry><Index>#x9000</Index><SubIndex>2</SubIndex><BitLen>16</BitLen><Name>Watchdog</Name></Entry>
        <Entry><Index>#x9000</Index><SubIndex>3</SubIndex><BitLen>16</BitLen><Name>Application length</Name></Entry>
      </SafetyParaMapping>
    </Module>
    <Module>
      <Type ModuleIdent="#x23" ModuleClass="IO" ModulePdoGroup="0">Feed</Type><Name>Feed</Name>
    </Module>
  </Modules>
</EtherCATModule>
