package dev.tailcut.release;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.yaml.snakeyaml.Yaml;

/** What to try on a jar. src/test/releases/next/cases.yaml explains each part. */
record Cases(List<String> store, List<Runs> runs, List<String> words, Map<String, List<String>> keys, Serving serving) {

    record Runs(int exit, double tolerance, List<String> figures, List<String> commands) {}

    record Serving(List<String> traffic, List<String> routes, List<String> until, List<String> labels, String varies) {}

    static Cases in(Path directory) throws IOException {
        Object yaml = new Yaml().load(Files.readString(directory.resolve("cases.yaml")));
        return new ObjectMapper().convertValue(yaml, Cases.class);
    }
}
