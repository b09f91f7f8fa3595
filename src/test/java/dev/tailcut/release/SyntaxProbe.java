package dev.tailcut.release;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.Yaml;

/**
 * Finds what a user may write. Commands and flags are read from the help. Keys and the words that they take are read
 * from refusals: the key "?", or a word that is like no other, is answered with a list of all those that would do.
 */
final class SyntaxProbe {
    private static final String NONSENSE = "qqqqqqqq";
    private static final String LIST_ALL = "?";
    private static final Pattern CHOICES = Pattern.compile("use one of (.+)");
    private static final Pattern COMMAND = Pattern.compile("(?m)^ {2}([a-z][\\w-]*)");
    /** All of a flag's names, as in "-c, --config=FILE". */
    private static final Pattern FLAG = Pattern.compile("(?m)^ {2,6}(-[\\w-]+(?:, -[\\w-]+)*)(=?)");

    private final Jar jar;
    private final Path directory;
    private final Facts facts = new Facts();
    private final Set<String> asked = new HashSet<>();

    /** A file that a command reads, parsed so that one place at a time can be spoilt. */
    private record Document(String command, Path file, JsonNode root) {}

    private SyntaxProbe(Jar jar, Path directory) {
        this.jar = jar;
        this.directory = directory;
    }

    static Facts observe(Jar jar, Path directory, Cases cases) throws IOException {
        var probe = new SyntaxProbe(jar, directory);
        probe.facts.addAll(readHelp(jar));
        for (String command : cases.words()) {
            probe.readRefusal("words of " + command, command + " " + NONSENSE);
        }
        for (var files : cases.keys().entrySet()) {
            for (String name : files.getValue()) {
                Path file = directory.resolve(name);
                JsonNode root = new ObjectMapper().valueToTree(new Yaml().load(Files.readString(file)));
                probe.explore(new Document(files.getKey(), file, root), files.getKey() + " FILE ", root);
            }
        }
        return probe.facts;
    }

    static Facts readHelp(Jar jar) {
        var facts = new Facts();
        Path directory = Path.of("");
        String help = jar.run(directory, "--help").out();
        readFlags("tailcut", help, facts);
        COMMAND.matcher(help).results().map(found -> found.group(1)).forEach(command -> {
            facts.add("commands", command);
            readFlags(command, jar.run(directory, "help " + command).out(), facts);
        });
        return facts;
    }

    /** A flag that takes a value is noted with its "=". */
    private static void readFlags(String command, String help, Facts facts) {
        FLAG.matcher(help).results().forEach(flag -> {
            for (String name : flag.group(1).split(", ")) {
                facts.add("flags of " + command, name + flag.group(2));
            }
        });
    }

    /** Tries an unknown key in every mapping below the node, and an unknown word in place of every word. */
    private void explore(Document document, String path, JsonNode node) throws IOException {
        if (node instanceof ObjectNode mapping) {
            // A mapping with a type takes the same keys however deep it lies, so its path is cut to the top-level key.
            String top = path.replaceFirst("(/[\\w-]+).*", "$1");
            String place = mapping.has("type") ? top + "(" + mapping.get("type").asText() + ")" : path;
            mapping.put(LIST_ALL, 1);
            ask(document, "keys of " + place.strip());
            mapping.remove(LIST_ALL);
            for (Map.Entry<String, JsonNode> entry : List.copyOf(mapping.properties())) {
                String key = entry.getKey();
                JsonNode value = entry.getValue();
                if (value.asText().matches("[a-z][a-z0-9-]*")) {
                    mapping.put(key, NONSENSE);
                    ask(document, "words of " + (key.equals("type") ? top : place) + "/" + key);
                    mapping.set(key, value);
                }
                explore(document, place + "/" + key, value);
            }
        } else {
            for (JsonNode item : node) {
                explore(document, path + "[]", item);
            }
        }
    }

    private void ask(Document document, String subject) throws IOException {
        if (asked.add(subject)) {
            Path spoilt = document.file().resolveSibling("spoilt.json");
            Files.writeString(spoilt, document.root().toString());
            readRefusal(subject, document.command() + " ./" + directory.relativize(spoilt));
        }
    }

    private void readRefusal(String subject, String command) {
        var choices = CHOICES.matcher(jar.run(directory, command).err());
        // A name that the user chooses, such as a pool's, is not refused, but may turn up in the list of another key.
        if (choices.find()
                && !choices.group(1).contains(NONSENSE)
                && !choices.group(1).contains(LIST_ALL)) {
            facts.add(subject, choices.group(1).split(", "));
        }
    }
}
