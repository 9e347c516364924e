package pipelines

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/encode"
)

// convertFolder mirrors Input in Output. Films become Matroska, and the rest files of the codec.
func (c Conversion) convertFolder(ctx context.Context, element string, usual *encode.Codec) error {
	codec := cmp.Or(codecNamed(c.Codec), usual)
	example := c
	example.Output = codec.Extensions[0]
	if _, err := example.target(); err != nil {
		return about(c.Output, err)
	}
	if err := os.MkdirAll(c.Output, 0o777); err != nil {
		return about(c.Output, err)
	}
	in, inErr := os.Stat(c.Input)
	out, outErr := os.Stat(c.Output)
	if err := cmp.Or(about(c.Input, inErr), about(c.Output, outErr)); err != nil {
		return err
	} else if os.SameFile(in, out) {
		return about(c.Output, errors.New("the output must be another folder than the input"))
	}
	files := list(c.Input, out)
	stems := outputStems(files)
	convert := func(i int, o Observer) error {
		file, err := files[i].open(ctx)
		if err != nil {
			return err
		}
		stem, err := filepath.Rel(c.Input, stems[i])
		if err != nil {
			return err
		}
		one := c
		one.Observer, one.Codec, one.Output = o, codec.Name, filepath.Join(c.Output, stem+codec.Extensions[0])
		if file.HasVideo() {
			one.Output = filepath.Join(c.Output, stem+".mkv")
		}
		if err := os.MkdirAll(filepath.Dir(one.Output), 0o777); err != nil {
			return about(one.Output, err)
		}
		return one.convert(ctx, element, file)
	}
	return about(c.Input, inParallel(ctx, files, c.Jobs, c.Observer, convert, func(_ int, err error) {
		if err != nil && c.Fail != nil {
			c.Fail(err)
		}
	}))
}

// outputStems takes the extension off each path, unless another file would then have the same.
func outputStems(files []listed) []string {
	stems, claims := make([]string, len(files)), map[string]int{}
	for i, file := range files {
		if stems[i] = file.path; !file.optional {
			stems[i] = strings.TrimSuffix(file.path, filepath.Ext(file.path))
			claims[stems[i]]++
		}
		claims[file.path]++
	}
	for i, file := range files {
		if claims[stems[i]] > 1 {
			stems[i] = file.path
		}
	}
	return stems
}
