<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented device, for tests. Mixed's F_iPar_CRC follows the formula that fplc knows, and Scanner's does not. -->
<ISO15745Profile>
  <ProfileBody>
    <DeviceIdentity VendorID="0xFFF0" DeviceID="2"><VendorName Value="fplc (invented)"/></DeviceIdentity>
    <ApplicationProcess>
      <DeviceAccessPointList>
        <DeviceAccessPointItem ID="Head" PhysicalSlots="0..4" FixedInSlots="0" ModuleIdentNumber="1">
          <UseableModules>
            <ModuleItemRef ModuleItemTarget="Drive" AllowedInSlots="1..4"/>
            <ModuleItemRef ModuleItemTarget="Mixed" AllowedInSlots="1..4"/>
            <ModuleItemRef ModuleItemTarget="Scanner" AllowedInSlots="1..4"/>
            <ModuleItemRef ModuleItemTarget="Lamps" AllowedInSlots="1..4"/>
          </UseableModules>
          <VirtualSubmoduleList><VirtualSubmoduleItem ID="Head" SubmoduleIdentNumber="1"/></VirtualSubmoduleList>
        </DeviceAccessPointItem>
      </DeviceAccessPointList>
      <ModuleList>
        <ModuleItem ID="Drive" ModuleIdentNumber="2">
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="Drive" SubmoduleIdentNumber="1" PROFIsafeSupported="true">
              <IOData F_IO_StructureDescCRC="10421">
                <Input>
                  <DataItem DataType="Unsigned32" UseAsBits="true" TextId="Inputs"/>
                  <DataItem DataType="F_MessageTrailer4Byte"/>
                </Input>
                <Output>
                  <DataItem DataType="Unsigned16" UseAsBits="true">
                    <BitDataItem BitOffset="7" TextId="STO"/><BitDataItem BitOffset="15" TextId="SLS"/>
                  </DataItem>
                  <DataItem DataType="F_MessageTrailer4Byte"/>
                </Output>
              </IOData>
              <RecordDataList>
                <F_ParameterRecordDataItem Index="128" F_ParamDescCRC="55277">
                  <F_SIL/><F_Block_ID/><F_Par_Version/><F_Source_Add/><F_Dest_Add/><F_WD_Time/>
                  <F_Par_CRC DefaultValue="48021"/>
                </F_ParameterRecordDataItem>
              </RecordDataList>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="Mixed" ModuleIdentNumber="3">
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="Mixed" SubmoduleIdentNumber="1" PROFIsafeSupported="true">
              <IOData F_IO_StructureDescCRC="457">
                <Input>
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="Inputs"/>
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="QI"/>
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="QO"/>
                  <DataItem DataType="F_MessageTrailer4Byte"/>
                </Input>
                <Output>
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="Outputs"/>
                  <DataItem DataType="F_MessageTrailer4Byte"/>
                </Output>
              </IOData>
              <RecordDataList>
                <ParameterRecordDataItem Index="129" Length="3">
                  <Ref ID="Discrepancy" ByteOffset="0" DataType="Unsigned16" DefaultValue="5"/>
                  <Ref ID="Test" ByteOffset="2" DataType="Bit" DefaultValue="1"/>
                </ParameterRecordDataItem>
                <F_ParameterRecordDataItem Index="128" F_ParamDescCRC="3039">
                  <F_SIL/><F_Block_ID DefaultValue="1" AllowedValues="1"/><F_Par_Version/><F_Source_Add/><F_Dest_Add/><F_WD_Time/>
                  <F_iPar_CRC DefaultValue="3995249409"/><F_Par_CRC DefaultValue="29919"/>
                </F_ParameterRecordDataItem>
              </RecordDataList>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="Scanner" ModuleIdentNumber="4">
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="Scanner" SubmoduleIdentNumber="1" PROFIsafeSupported="true">
              <IOData F_IO_StructureDescCRC="23402">
                <Input>
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="Inputs"/>
                  <DataItem DataType="F_MessageTrailer4Byte"/>
                </Input>
                <Output>
                  <DataItem DataType="F_MessageTrailer4Byte"/>
                </Output>
              </IOData>
              <RecordDataList>
                <ParameterRecordDataItem Index="129" Length="3">
                  <Ref ID="Discrepancy" ByteOffset="0" DataType="Unsigned16" DefaultValue="5"/>
                  <Ref ID="Test" ByteOffset="2" DataType="Bit" DefaultValue="1"/>
                </ParameterRecordDataItem>
                <F_ParameterRecordDataItem Index="128" F_ParamDescCRC="7325">
                  <F_SIL/><F_Block_ID DefaultValue="1" AllowedValues="1"/><F_Par_Version/><F_Source_Add/><F_Dest_Add/><F_WD_Time/>
                  <F_iPar_CRC DefaultValue="4711"/><F_Par_CRC DefaultValue="15981"/>
                </F_ParameterRecordDataItem>
              </RecordDataList>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="Lamps" ModuleIdentNumber="5">
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="Lamps" SubmoduleIdentNumber="1">
              <IOData><Output><DataItem DataType="Unsigned16" UseAsBits="true" TextId="Outputs"/></Output></IOData>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
      </ModuleList>
      <ExternalTextList>
        <PrimaryLanguage>
          <Text TextId="Inputs" Value="Inputs"/>
          <Text TextId="Outputs" Value="Outputs"/>
          <Text TextId="STO" Value="STO"/>
          <Text TextId="SLS" Value="SLS"/>
          <Text TextId="QI" Value="Value status DI"/>
          <Text TextId="QO" Value="Value status DO"/>
        </PrimaryLanguage>
      </ExternalTextList>
    </ApplicationProcess>
  </ProfileBody>
</ISO15745Profile>
