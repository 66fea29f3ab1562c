module github.com/quancurrent/quancurrent/bindings/go

go 1.24
