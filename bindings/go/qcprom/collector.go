// Package qcprom exports quancurrent sketches to Prometheus, as summaries.
//
// A [Summary] stands in for client_golang's. A [Collector] exports a sketch that is fed some other way.
// Unlike client_golang's, the quantiles have no sliding window: they cover all the values in the sketch.
package qcprom

import (
	"fmt"
	"math"
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	quancurrent "github.com/quancurrent/quancurrent/bindings/go"
)

// Opts describes a summary. Only Name is needed.
type Opts struct {
	// These mean what they do in [prometheus.Opts].
	Namespace, Subsystem, Name, Help string
	ConstLabels                      prometheus.Labels

	// Quantiles are the inclusive quantiles to export, each from 0 to 1. If nil: 0.5, 0.9 and 0.99.
	Quantiles []float64
}

// A Collector is a [prometheus.Collector] that exports a snapshot of a sketch at each scrape.
//
// Its _count is exact. Its _sum is NaN unless the sketch is empty, since a sketch keeps no sum. An
// estimate could fall between two scrapes, and rate() would take that for a restart. For an exact
// _sum, use a [Summary].
//
// The quantiles of an empty sketch are NaN. A closed sketch fails the scrape, so unregister first.
type Collector struct {
	sketch *quancurrent.Sketch
	desc   *prometheus.Desc
	phis   []float64
}

// NewCollector returns a collector for sketch, which it never changes or closes.
func NewCollector(sketch *quancurrent.Sketch, opts Opts) (*Collector, error) {
	if _, err := sketch.K(); err != nil {
		return nil, err
	}
	if _, taken := opts.ConstLabels["quantile"]; taken {
		return nil, fmt.Errorf(`qcprom: %s: a summary reserves the label "quantile"`, opts.Name)
	}
	phis := slices.Clone(opts.Quantiles)
	if phis == nil {
		phis = []float64{0.5, 0.9, 0.99}
	}
	for _, phi := range phis {
		if !(0 <= phi && phi <= 1) {
			return nil, fmt.Errorf("qcprom: %s: quantile %v: %w", opts.Name, phi, quancurrent.ErrInvalidPhi)
		}
	}
	name := prometheus.BuildFQName(opts.Namespace, opts.Subsystem, opts.Name)
	return &Collector{sketch, prometheus.NewDesc(name, opts.Help, nil, opts.ConstLabels), phis}, nil
}

// Describe implements [prometheus.Collector].
func (c *Collector) Describe(descs chan<- *prometheus.Desc) {
	descs <- c.desc
}

// Collect implements [prometheus.Collector].
func (c *Collector) Collect(metrics chan<- prometheus.Metric) {
	metrics <- c.metric(math.NaN)
}

// metric reads the sketch, and then sum if it is not empty.
func (c *Collector) metric(sum func() float64) prometheus.Metric {
	metric, err := c.read(sum)
	if err != nil {
		return prometheus.NewInvalidMetric(c.desc, err)
	}
	return metric
}

func (c *Collector) read(sum func() float64) (prometheus.Metric, error) {
	snapshot, err := c.sketch.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	count, err := snapshot.Count()
	if err != nil {
		return nil, err
	}
	total, values := 0.0, slices.Repeat([]float64{math.NaN()}, len(c.phis))
	if count > 0 {
		total = sum()
		if values, err = snapshot.Quantiles(c.phis, quancurrent.Inclusive); err != nil {
			return nil, err
		}
	}
	quantiles := make(map[float64]float64, len(c.phis))
	for i, phi := range c.phis {
		quantiles[phi] = values[i]
	}
	return prometheus.NewConstSummary(c.desc, count, total, quantiles)
}
