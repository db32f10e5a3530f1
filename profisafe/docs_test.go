package profisafe_test

import (
	"fmt"
	"os"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestManualNamesATestForEachTransition(t *testing.T) {
	page, err := os.ReadFile("../docs/protocols/profisafe-standard.md")
	require.NoError(t, err)
	for n := 1; n <= 36; n++ {
		row := regexp.MustCompile(fmt.Sprintf("(?m)^\\| T%d \\|.*`Test(T\\d+)*T%d\\D", n, n))
		assert.True(t, row.Match(page), "T%d has no row with a test of that name", n)
	}
}
