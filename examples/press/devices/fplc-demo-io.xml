<?xml version="1.0" encoding="UTF-8"?>
<!--
  An invented device, for fplc's examples and tests. No such product exists, its
  vendor and device ids are not assigned to it, and nothing about it is certified:
  CertificationInfo is here only because GSDML asks for the element.

  After a change to a safety module, 'fplc inspect' shows the CRCs to enter.
-->
<ISO15745Profile xmlns="http://www.profibus.com/GSDML/2003/11/DeviceProfile">
  <ProfileHeader>
    <ProfileIdentification>PROFINET Device Profile</ProfileIdentification>
    <ProfileRevision>1.00</ProfileRevision>
    <ProfileName>Device Profile for PROFINET Devices</ProfileName>
    <ProfileSource>PROFIBUS Nutzerorganisation e. V. (PNO)</ProfileSource>
    <ProfileClassID>Device</ProfileClassID>
    <ISO15745Reference>
      <ISO15745Part>4</ISO15745Part>
      <ISO15745Edition>1</ISO15745Edition>
      <ProfileTechnology>GSDML</ProfileTechnology>
    </ISO15745Reference>
  </ProfileHeader>
  <ProfileBody>
    <DeviceIdentity VendorID="0xFFF0" DeviceID="0x0001">
      <InfoText TextId="Demo-IO-info"/>
      <VendorName Value="fplc (invented)"/>
    </DeviceIdentity>
    <DeviceFunction>
      <Family MainFamily="I/O" ProductFamily="fplc examples"/>
    </DeviceFunction>
    <ApplicationProcess>
      <DeviceAccessPointList>
        <DeviceAccessPointItem ID="DAP" PNIO_Version="V2.35" PhysicalSlots="0..16" FixedInSlots="0" ModuleIdentNumber="0x00000001"
            MinDeviceInterval="32" DNS_CompatibleName="demo-io" ObjectUUID_LocalIndex="1" DeviceAccessSupported="false"
            MultipleWriteSupported="true" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false"
            LLDP_NoD_Supported="true" ResetToFactoryModes="2">
          <ModuleInfo>
            <Name TextId="Demo-IO"/>
            <InfoText TextId="Demo-IO-info"/>
          </ModuleInfo>
          <CertificationInfo ConformanceClass="A" ApplicationClass="" NetloadClass="I"/>
          <IOConfigData MaxInputLength="512" MaxOutputLength="512"/>
          <UseableModules>
            <ModuleItemRef ModuleItemTarget="F-DI8" AllowedInSlots="1..16"/>
            <ModuleItemRef ModuleItemTarget="F-AI4" AllowedInSlots="1..16"/>
            <ModuleItemRef ModuleItemTarget="F-DO4" AllowedInSlots="1..16"/>
            <ModuleItemRef ModuleItemTarget="DI8-DO8" AllowedInSlots="1..16"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="Station" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="Demo-IO"/>
                <InfoText TextId="Demo-IO-info"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="Interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="Interface"
                SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="LLDP" PTP_BoundarySupported="true" DCP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced">
                <TimingProperties SendClock="32" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="Port1" SubslotNumber="32769" SubmoduleIdentNumber="0x00008001" TextId="Port1">
              <MAUTypeList><MAUTypeItem Value="16"/></MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
      </DeviceAccessPointList>
      <ModuleList>
        <ModuleItem ID="F-DI8" ModuleIdentNumber="0x00000101" RequiredSchemaVersion="V2.31">
          <ModuleInfo>
            <Name TextId="F-DI8"/>
            <InfoText TextId="F-DI8-info"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="F-DI8" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="false" PROFIsafeSupported="true">
              <IOData F_IO_StructureDescCRC="32074">
                <Input Consistency="All items consistency">
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="Inputs">
                    <BitDataItem BitOffset="0" TextId="DI0"/>
                    <BitDataItem BitOffset="1" TextId="DI1"/>
                    <BitDataItem BitOffset="2" TextId="DI2"/>
                    <BitDataItem BitOffset="3" TextId="DI3"/>
                    <BitDataItem BitOffset="4" TextId="DI4"/>
                    <BitDataItem BitOffset="5" TextId="DI5"/>
                    <BitDataItem BitOffset="6" TextId="DI6"/>
                    <BitDataItem BitOffset="7" TextId="DI7"/>
                  </DataItem>
                  <DataItem DataType="Unsigned8" UseAsBits="true" Subordinate="true" TextId="Qualifiers">
                    <BitDataItem BitOffset="0" TextId="Q0"/>
                    <BitDataItem BitOffset="1" TextId="Q1"/>
                    <BitDataItem BitOffset="2" TextId="Q2"/>
                    <BitDataItem BitOffset="3" TextId="Q3"/>
                    <BitDataItem BitOffset="4" TextId="Q4"/>
                    <BitDataItem BitOffset="5" TextId="Q5"/>
                    <BitDataItem BitOffset="6" TextId="Q6"/>
                    <BitDataItem BitOffset="7" TextId="Q7"/>
                  </DataItem>
                  <DataItem DataType="F_MessageTrailer5Byte" TextId="Trailer"/>
                  <Channel Number="0"><Data BitOffset="0" BitLength="1"/><Quality BitOffset="8" Format="Qualifier"/></Channel>
                  <Channel Number="1"><Data BitOffset="1" BitLength="1"/><Quality BitOffset="9" Format="Qualifier"/></Channel>
                  <Channel Number="2"><Data BitOffset="2" BitLength="1"/><Quality BitOffset="10" Format="Qualifier"/></Channel>
                  <Channel Number="3"><Data BitOffset="3" BitLength="1"/><Quality BitOffset="11" Format="Qualifier"/></Channel>
                  <Channel Number="4"><Data BitOffset="4" BitLength="1"/><Quality BitOffset="12" Format="Qualifier"/></Channel>
                  <Channel Number="5"><Data BitOffset="5" BitLength="1"/><Quality BitOffset="13" Format="Qualifier"/></Channel>
                  <Channel Number="6"><Data BitOffset="6" BitLength="1"/><Quality BitOffset="14" Format="Qualifier"/></Channel>
                  <Channel Number="7"><Data BitOffset="7" BitLength="1"/><Quality BitOffset="15" Format="Qualifier"/></Channel>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="F_MessageTrailer5Byte" TextId="Trailer"/>
                </Output>
              </IOData>
              <RecordDataList>
                <F_ParameterRecordDataItem Index="128" F_ParamDescCRC="4168">
                  <F_Check_iPar/>
                  <F_SIL DefaultValue="SIL3" AllowedValues="SIL1 SIL2 SIL3"/>
                  <F_CRC_Length DefaultValue="4-Byte-CRC" AllowedValues="4-Byte-CRC" Visible="true"/>
                  <F_CRC_Seed/>
                  <F_Passivation DefaultValue="Channel" AllowedValues="Channel"/>
                  <F_Block_ID DefaultValue="0" AllowedValues="0"/>
                  <F_Par_Version/>
                  <F_Source_Add/>
                  <F_Dest_Add/>
                  <F_WD_Time DefaultValue="150" AllowedValues="2..10000"/>
                  <F_Par_CRC DefaultValue="5655"/>
                </F_ParameterRecordDataItem>
              </RecordDataList>
              <ModuleInfo>
                <Name TextId="F-DI8"/>
                <InfoText TextId="F-DI8-info"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="F-AI4" ModuleIdentNumber="0x00000102" RequiredSchemaVersion="V2.31">
          <ModuleInfo>
            <Name TextId="F-AI4"/>
            <InfoText TextId="F-AI4-info"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="F-AI4" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="false" PROFIsafeSupported="true">
              <IOData F_IO_StructureDescCRC="32322">
                <Input Consistency="All items consistency">
                  <DataItem DataType="Integer16" TextId="AI0"/>
                  <DataItem DataType="Integer16" TextId="AI1"/>
                  <DataItem DataType="Integer16" TextId="AI2"/>
                  <DataItem DataType="Integer16" TextId="AI3"/>
                  <DataItem DataType="Unsigned8" UseAsBits="true" Subordinate="true" TextId="Qualifiers">
                    <BitDataItem BitOffset="0" TextId="Q0"/>
                    <BitDataItem BitOffset="1" TextId="Q1"/>
                    <BitDataItem BitOffset="2" TextId="Q2"/>
                    <BitDataItem BitOffset="3" TextId="Q3"/>
                  </DataItem>
                  <DataItem DataType="F_MessageTrailer5Byte" TextId="Trailer"/>
                  <Channel Number="0"><Data BitOffset="0" BitLength="16"/><Quality BitOffset="64" Format="Qualifier"/></Channel>
                  <Channel Number="1"><Data BitOffset="16" BitLength="16"/><Quality BitOffset="65" Format="Qualifier"/></Channel>
                  <Channel Number="2"><Data BitOffset="32" BitLength="16"/><Quality BitOffset="66" Format="Qualifier"/></Channel>
                  <Channel Number="3"><Data BitOffset="48" BitLength="16"/><Quality BitOffset="67" Format="Qualifier"/></Channel>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="F_MessageTrailer5Byte" TextId="Trailer"/>
                </Output>
              </IOData>
              <RecordDataList>
                <F_ParameterRecordDataItem Index="128" F_ParamDescCRC="4168">
                  <F_Check_iPar/>
                  <F_SIL DefaultValue="SIL3" AllowedValues="SIL1 SIL2 SIL3"/>
                  <F_CRC_Length DefaultValue="4-Byte-CRC" AllowedValues="4-Byte-CRC" Visible="true"/>
                  <F_CRC_Seed/>
                  <F_Passivation DefaultValue="Channel" AllowedValues="Channel"/>
                  <F_Block_ID DefaultValue="0" AllowedValues="0"/>
                  <F_Par_Version/>
                  <F_Source_Add/>
                  <F_Dest_Add/>
                  <F_WD_Time DefaultValue="150" AllowedValues="2..10000"/>
                  <F_Par_CRC DefaultValue="5655"/>
                </F_ParameterRecordDataItem>
              </RecordDataList>
              <ModuleInfo>
                <Name TextId="F-AI4"/>
                <InfoText TextId="F-AI4-info"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="F-DO4" ModuleIdentNumber="0x00000103" RequiredSchemaVersion="V2.31">
          <ModuleInfo>
            <Name TextId="F-DO4"/>
            <InfoText TextId="F-DO4-info"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="F-DO4" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="false" PROFIsafeSupported="true">
              <IOData F_IO_StructureDescCRC="54383">
                <Input Consistency="All items consistency">
                  <DataItem DataType="Unsigned8" UseAsBits="true" Subordinate="true" TextId="Qualifiers">
                    <BitDataItem BitOffset="0" TextId="Q0"/>
                    <BitDataItem BitOffset="1" TextId="Q1"/>
                    <BitDataItem BitOffset="2" TextId="Q2"/>
                    <BitDataItem BitOffset="3" TextId="Q3"/>
                  </DataItem>
                  <DataItem DataType="F_MessageTrailer5Byte" TextId="Trailer"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="Outputs">
                    <BitDataItem BitOffset="0" TextId="DO0"/>
                    <BitDataItem BitOffset="1" TextId="DO1"/>
                    <BitDataItem BitOffset="2" TextId="DO2"/>
                    <BitDataItem BitOffset="3" TextId="DO3"/>
                  </DataItem>
                  <DataItem DataType="F_MessageTrailer5Byte" TextId="Trailer"/>
                  <Channel Number="0"><Data BitOffset="0" BitLength="1"/><Quality BitOffset="0" Format="Qualifier" OppositeDirection="true"/></Channel>
                  <Channel Number="1"><Data BitOffset="1" BitLength="1"/><Quality BitOffset="1" Format="Qualifier" OppositeDirection="true"/></Channel>
                  <Channel Number="2"><Data BitOffset="2" BitLength="1"/><Quality BitOffset="2" Format="Qualifier" OppositeDirection="true"/></Channel>
                  <Channel Number="3"><Data BitOffset="3" BitLength="1"/><Quality BitOffset="3" Format="Qualifier" OppositeDirection="true"/></Channel>
                </Output>
              </IOData>
              <RecordDataList>
                <F_ParameterRecordDataItem Index="128" F_ParamDescCRC="4168">
                  <F_Check_iPar/>
                  <F_SIL DefaultValue="SIL3" AllowedValues="SIL1 SIL2 SIL3"/>
                  <F_CRC_Length DefaultValue="4-Byte-CRC" AllowedValues="4-Byte-CRC" Visible="true"/>
                  <F_CRC_Seed/>
                  <F_Passivation DefaultValue="Channel" AllowedValues="Channel"/>
                  <F_Block_ID DefaultValue="0" AllowedValues="0"/>
                  <F_Par_Version/>
                  <F_Source_Add/>
                  <F_Dest_Add/>
                  <F_WD_Time DefaultValue="150" AllowedValues="2..10000"/>
                  <F_Par_CRC DefaultValue="5655"/>
                </F_ParameterRecordDataItem>
              </RecordDataList>
              <ModuleInfo>
                <Name TextId="F-DO4"/>
                <InfoText TextId="F-DO4-info"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="DI8-DO8" ModuleIdentNumber="0x00000201">
          <ModuleInfo>
            <Name TextId="DI8-DO8"/>
            <InfoText TextId="DI8-DO8-info"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="DI8-DO8" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="false">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="Inputs">
                    <BitDataItem BitOffset="0" TextId="DI0"/>
                    <BitDataItem BitOffset="1" TextId="DI1"/>
                    <BitDataItem BitOffset="2" TextId="DI2"/>
                    <BitDataItem BitOffset="3" TextId="DI3"/>
                    <BitDataItem BitOffset="4" TextId="DI4"/>
                    <BitDataItem BitOffset="5" TextId="DI5"/>
                    <BitDataItem BitOffset="6" TextId="DI6"/>
                    <BitDataItem BitOffset="7" TextId="DI7"/>
                  </DataItem>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="Outputs">
                    <BitDataItem BitOffset="0" TextId="DO0"/>
                    <BitDataItem BitOffset="1" TextId="DO1"/>
                    <BitDataItem BitOffset="2" TextId="DO2"/>
                    <BitDataItem BitOffset="3" TextId="DO3"/>
                    <BitDataItem BitOffset="4" TextId="DO4"/>
                    <BitDataItem BitOffset="5" TextId="DO5"/>
                    <BitDataItem BitOffset="6" TextId="DO6"/>
                    <BitDataItem BitOffset="7" TextId="DO7"/>
                  </DataItem>
                </Output>
              </IOData>
              <RecordDataList>
                <ParameterRecordDataItem Index="1" Length="2">
                  <Name TextId="Settings"/>
                  <Const Data="0x01,0x00"/>
                  <Ref ID="InputDelay" DataType="Unsigned8" ByteOffset="1" DefaultValue="1" AllowedValues="0..2" ValueItemTarget="Delays" TextId="InputDelay"/>
                </ParameterRecordDataItem>
              </RecordDataList>
              <ModuleInfo>
                <Name TextId="DI8-DO8"/>
                <InfoText TextId="DI8-DO8-info"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
      </ModuleList>
      <ValueList>
        <ValueItem ID="Delays">
          <Assignments>
            <Assign Content="0" TextId="Delay0"/>
            <Assign Content="1" TextId="Delay1"/>
            <Assign Content="2" TextId="Delay2"/>
          </Assignments>
        </ValueItem>
      </ValueList>
      <ChannelDiagList>
        <ChannelDiagItem ErrorType="256">
          <Name TextId="Discrepancy"/>
          <Help TextId="Discrepancy-help"/>
        </ChannelDiagItem>
      </ChannelDiagList>
      <ExternalTextList>
        <PrimaryLanguage>
          <Text TextId="AI0" Value="AI0"/>
          <Text TextId="AI1" Value="AI1"/>
          <Text TextId="AI2" Value="AI2"/>
          <Text TextId="AI3" Value="AI3"/>
          <Text TextId="DI0" Value="DI0"/>
          <Text TextId="DI1" Value="DI1"/>
          <Text TextId="DI2" Value="DI2"/>
          <Text TextId="DI3" Value="DI3"/>
          <Text TextId="DI4" Value="DI4"/>
          <Text TextId="DI5" Value="DI5"/>
          <Text TextId="DI6" Value="DI6"/>
          <Text TextId="DI7" Value="DI7"/>
          <Text TextId="DI8-DO8" Value="DI8-DO8"/>
          <Text TextId="DI8-DO8-info" Value="8 standard inputs and 8 standard outputs"/>
          <Text TextId="DO0" Value="DO0"/>
          <Text TextId="DO1" Value="DO1"/>
          <Text TextId="DO2" Value="DO2"/>
          <Text TextId="DO3" Value="DO3"/>
          <Text TextId="DO4" Value="DO4"/>
          <Text TextId="DO5" Value="DO5"/>
          <Text TextId="DO6" Value="DO6"/>
          <Text TextId="DO7" Value="DO7"/>
          <Text TextId="Delay0" Value="none"/>
          <Text TextId="Delay1" Value="3 ms"/>
          <Text TextId="Delay2" Value="20 ms"/>
          <Text TextId="Demo-IO" Value="Demo IO"/>
          <Text TextId="Demo-IO-info" Value="An invented remote I/O station"/>
          <Text TextId="Discrepancy" Value="The two contacts disagree"/>
          <Text TextId="Discrepancy-help" Value="Check the sensor and its wiring, then acknowledge."/>
          <Text TextId="F-AI4" Value="F-AI4"/>
          <Text TextId="F-AI4-info" Value="4 safe analog inputs"/>
          <Text TextId="F-DI8" Value="F-DI8"/>
          <Text TextId="F-DI8-info" Value="8 safe digital inputs"/>
          <Text TextId="F-DO4" Value="F-DO4"/>
          <Text TextId="F-DO4-info" Value="4 safe digital outputs"/>
          <Text TextId="InputDelay" Value="Input delay"/>
          <Text TextId="Inputs" Value="Inputs"/>
          <Text TextId="Interface" Value="Interface"/>
          <Text TextId="Outputs" Value="Outputs"/>
          <Text TextId="Port1" Value="Port 1"/>
          <Text TextId="Q0" Value="Q0"/>
          <Text TextId="Q1" Value="Q1"/>
          <Text TextId="Q2" Value="Q2"/>
          <Text TextId="Q3" Value="Q3"/>
          <Text TextId="Q4" Value="Q4"/>
          <Text TextId="Q5" Value="Q5"/>
          <Text TextId="Q6" Value="Q6"/>
          <Text TextId="Q7" Value="Q7"/>
          <Text TextId="Qualifiers" Value="Qualifiers"/>
          <Text TextId="Settings" Value="Settings"/>
          <Text TextId="Trailer" Value="PROFIsafe trailer"/>
        </PrimaryLanguage>
      </ExternalTextList>
    </ApplicationProcess>
  </ProfileBody>
</ISO15745Profile>
