package dev.tailcut.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.yaml.snakeyaml.Yaml;

/**
 * Prints examples/papers/README.md, by running the commands on the example scenarios. Run by {@code loadtest/papers}.
 * The page's text is in loadtest/papers.md, where a line that starts with "@" is a table's row. In it, a cell that
 * starts with "$" is a command, and the cells after it quote that command's JSON as {/pointer} or {/pointer:decimals}.
 */
public final class PaperFigures {
    private static final Pattern FIELD = Pattern.compile("\\{(/[^}:]+)(?::(\\d))?}");

    private PaperFigures() {}

    public static void main(String[] args) throws IOException {
        Locale.setDefault(Locale.ROOT);
        for (String line : Files.readAllLines(Path.of("loadtest/papers.md"))) {
            System.out.println(line.startsWith("@") ? row(line.substring(1).split(" *\\| *")) : line);
        }
    }

    private static String row(String[] cells) throws IOException {
        var shown = new ArrayList<String>();
        JsonNode answer = null;
        for (String cell : cells) {
            if (cell.startsWith("$ ")) {
                answer = run(cell.substring(2).split("; "));
            } else {
                shown.add(fill(cell, answer));
            }
        }
        return "| " + String.join(" | ", shown) + " |";
    }

    /** A command, an example and flags, then keys to lay over the example. */
    private static JsonNode run(String[] parts) throws IOException {
        String[] args = parts[0].split(" ");
        Map<String, Object> scenario = new Yaml().load(Files.readString(Path.of("examples/papers", args[1] + ".yaml")));
        for (String change : List.of(parts).subList(1, parts.length)) {
            String[] path = change.substring(0, change.indexOf(": ")).split("\\.");
            @SuppressWarnings("unchecked")
            var mapping = path.length == 1 ? scenario : (Map<String, Object>) scenario.get(path[0]);
            mapping.put(path[path.length - 1], new Yaml().load(change.substring(change.indexOf(": ") + 2)));
        }
        Path file = Files.createTempFile("scenario", ".yaml");
        try {
            args[1] = Files.writeString(file, new Yaml().dump(scenario)).toString();
            var out = new StringWriter();
            String[] line = Stream.concat(Stream.of(args), Stream.of("--json")).toArray(String[]::new);
            if (Main.commandLine().setOut(new PrintWriter(out, true)).execute(line) != 0) {
                throw new IOException(parts[0] + " failed");
            }
            return new ObjectMapper().readTree(out.toString());
        } finally {
            Files.delete(file);
        }
    }

    private static String fill(String cell, JsonNode answer) {
        return FIELD.matcher(cell).replaceAll(field -> {
            JsonNode value = answer.at(field.group(1));
            if (value.isMissingNode()) {
                throw new IllegalArgumentException("no " + field.group(1) + " in " + answer);
            }
            if (value.isNull()) {
                return field.group(1).endsWith("backends") ? "none will do" : "infinite";
            }
            return value.isDouble()
                    ? ("%." + (field.group(2) == null ? "3" : field.group(2)) + "f").formatted(value.asDouble())
                    : value.asText();
        });
    }
}
