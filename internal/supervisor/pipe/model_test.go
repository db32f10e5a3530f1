package pipe

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/supervise"
)

func TestAModelOfSeveralBatchesCrossesWhole(t *testing.T) {
	model := *testModel
	model.Points = append(slices.Repeat(testModel.Points, pointsPerBatch), supervise.Point{Path: "main.last", Doc: "New in the last batch"})
	packed, err := packModel(&model)
	require.NoError(t, err)
	got, err := unpackModel(packed)
	require.NoError(t, err)
	assert.Equal(t, &model, got)
	assert.Same(t, got.Points[0].Type.Enum, got.Points[pointsPerBatch].Type.Enum)
}
