package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.stream.Stream;

/** One run of a command, in this process. */
record Cli(int exit, String out, String err) {
    static Cli run(Object... args) {
        var out = new StringWriter();
        var err = new StringWriter();
        int exit = Main.commandLine()
                .setOut(new PrintWriter(out, true))
                .setErr(new PrintWriter(err, true))
                .execute(Stream.of(args).map(String::valueOf).toArray(String[]::new));
        return new Cli(exit, out.toString(), err.toString());
    }

    static JsonNode json(Object... args) throws IOException {
        String out = run(Stream.concat(Stream.of(args), Stream.of("--json")).toArray())
                .succeeded();
        assertThat(out).doesNotContain("NaN", "Infinity");
        return new ObjectMapper().readTree(out);
    }

    String succeeded() {
        assertThat(exit).as(err).isZero();
        return out;
    }

    /** Asserts that the command refused its input with a single line, and returns that line. */
    String refused() {
        assertThat(exit).as(out + err).isEqualTo(Main.BAD_INPUT);
        assertThat(out).isEmpty();
        return assertOneLine(
                err.lines().filter(line -> !line.matches("tailcut: \\d+ s: .*")).toList());
    }

    private static String assertOneLine(List<String> lines) {
        assertThat(lines).singleElement().asString().startsWith("tailcut: ");
        return lines.get(0);
    }
}
