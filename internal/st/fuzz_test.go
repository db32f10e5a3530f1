package st_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/st"
)

// FuzzCompileAndRun accepts any refusal and any fault, but no panic, and no write outside the program's memory.
func FuzzCompileAndRun(f *testing.F) {
	for _, c := range chunks(f) {
		f.Add(c.text)
	}
	f.Add(plant)
	f.Fuzz(func(t *testing.T, text string) {
		const reserved, largest = 64, 1 << 20
		config := configFor(text)
		config.Reserved, config.Coverage = reserved, len(text)%2 == 0
		program, problems := st.Compile(config)
		require.Equal(t, program == nil, problems.HasErrors(), "%v", problems)
		if program == nil || program.Size() > largest {
			return
		}
		machine := program.NewMachine()
		machine.Reset()
		for scan := range uint64(3) {
			if fault := machine.Run(&fblocks.Cycle{}, scan); fault != nil {
				// The machine takes its own panics for a block's, and no block of ours panics.
				require.NotContains(t, fault.Cause, "panicked")
			}
		}
		// The last octet belongs to no variable.
		memory := machine.Memory()
		require.Zero(t, slices.Max(memory[:reserved])|memory[len(memory)-1])
		for _, s := range slices.Concat(program.Roots(), program.Natives(), program.Located(), program.Retained()) {
			require.True(t, s.Offset >= reserved && s.Offset+s.Size < len(memory), s.Path)
		}
		for range program.Upstream(reserved) {
		}
	})
}
