// Command parity writes PREFIX.classic and PREFIX.kll: the bytes of a fixed, seeded run, which must
// be the same from every language.
package main

import (
	"log"
	"os"

	quancurrent "github.com/quancurrent/quancurrent/bindings/go"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: parity PREFIX")
	}
	sketch := must(quancurrent.New(quancurrent.WithK(4096), quancurrent.WithLocalBuffer(16), quancurrent.WithSeed(42)))
	writer := must(sketch.NewWriter())
	x := uint64(1)
	for range 1_000_000 {
		x = x*6364136223846793005 + 1442695040888963407
		check(writer.Update(float64(x>>11) * 0x1p-53))
	}
	check(writer.Close())
	snapshot := must(sketch.Snapshot())
	check(os.WriteFile(os.Args[1]+".classic", must(snapshot.Serialize(quancurrent.FormatClassic)), 0o644))
	check(os.WriteFile(os.Args[1]+".kll", must(snapshot.Serialize(quancurrent.FormatKLL)), 0o644))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
