package fblocks

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyGoodQualityWithoutInitiateFaultStateIsGood(t *testing.T) {
	for octet := range 256 {
		quality, substatus := octet>>6, octet>>2&0xF
		assert.Equal(t, quality == 2 || quality == 3 && substatus != 8, Status(octet).IsGood(), "0x%02X", octet)
	}
}

func TestStatusInWords(t *testing.T) {
	for status, want := range map[Status]string{
		BadSensorFailure | 1: "bad: channel or sensor failure", 0x3C: "bad (0x3C)", 0x44: "uncertain (0x44)", 0xD8: "good (0xD8)",
	} {
		assert.Equal(t, want, status.String())
	}
}
