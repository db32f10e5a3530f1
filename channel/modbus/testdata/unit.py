"""A Modbus unit on pymodbus: unit.py tcp PORT, or unit.py rtu DEVICE.

With a further word "single", it refuses functions 15 and 16.

Input register n reads as holding register n inverted, and discrete input n as
coil n inverted. Each table has 1000 addresses. A line "late SECONDS" on the
standard input delays the next read of input registers, which then gives 0xDEAD.
"""

import asyncio
import logging
import sys
import threading
import time

from pymodbus.bit_write_message import WriteMultipleCoilsRequest
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.pdu import ExceptionResponse, ModbusExceptions, ModbusRequest
from pymodbus.register_write_message import WriteMultipleRegistersRequest
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer

SIZE = 1000


class Inverted(ModbusSequentialDataBlock):
    def __init__(self, source: ModbusSequentialDataBlock, mask: int) -> None:
        super().__init__(0, [0] * SIZE)
        self.source, self.mask, self.delay = source, mask, 0.0

    def getValues(self, address: int, count: int = 1) -> list[int]:
        delay, self.delay = self.delay, 0.0
        if delay:
            time.sleep(delay)
            return [0xDEAD] * count
        return [value ^ self.mask for value in self.source.getValues(address, count)]


def refuse(request: ModbusRequest, _: ModbusSlaveContext) -> ExceptionResponse:
    return request.doException(ModbusExceptions.IllegalFunction)


async def serve(context: ModbusServerContext, framing: str, where: str, writes: str = "") -> None:
    if writes == "single":
        WriteMultipleCoilsRequest.execute = WriteMultipleRegistersRequest.execute = refuse
    if framing == "tcp":
        await ModbusTcpServer(context, address=("127.0.0.1", int(where)), allow_reuse_address=True).serve_forever()
    else:
        await ModbusSerialServer(context, ModbusRtuFramer, port=where, baudrate=115200).start()
        await asyncio.Event().wait()


def main() -> None:
    logging.disable(logging.ERROR)
    holding, coils = ModbusSequentialDataBlock(0, [0] * SIZE), ModbusSequentialDataBlock(0, [0] * SIZE)
    inputs = Inverted(holding, 0xFFFF)
    unit = ModbusSlaveContext(hr=holding, ir=inputs, co=coils, di=Inverted(coils, 1), zero_mode=True)
    context = ModbusServerContext(unit, single=True)
    threading.Thread(target=asyncio.run, args=(serve(context, *sys.argv[1:]),), daemon=True).start()
    for line in sys.stdin:
        inputs.delay = float(line.removeprefix("late"))


main()
