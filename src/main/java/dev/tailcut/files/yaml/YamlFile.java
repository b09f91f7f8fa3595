package dev.tailcut.files.yaml;

import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.TextInput;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * Reads a YAML or JSON file into settings that know their line numbers. It never instantiates a class that the file
 * names.
 */
public final class YamlFile {
    private static final int MAX_CHARS = 1 << 20;
    /**
     * The most keys and values together. With {@link #MAX_DEPTH}, it also stops aliases that expand exponentially or
     * refer to themselves.
     */
    private static final int MAX_VALUES = 400_000;

    private static final int MAX_DEPTH = 32;

    private final String name;
    private final Path directory;
    private final EnvironmentVariables variables;
    private int values;

    private YamlFile(String name, Path directory, EnvironmentVariables variables) {
        this.name = name;
        this.directory = directory;
        this.variables = variables;
    }

    /** Reads a file, without substituting environment variables. The path {@code -} means standard input. */
    public static Setting read(Path path) {
        return parse(path, textOf(path), EnvironmentVariables.NONE);
    }

    /** As above, for a file that is already open. */
    public static Setting read(InputFile file) {
        try {
            return parse(file.path(), textOf(file.text(), file.name()), EnvironmentVariables.NONE);
        } catch (IOException e) {
            throw file.error(TextInput.describe(e));
        }
    }

    public static Setting parse(String name, String text) {
        return parse(Path.of(name), text, EnvironmentVariables.NONE);
    }

    /** Returns the text of any small file that a user wrote. Fails if it is over about 1 MiB. */
    public static String textOf(Path path) {
        String name = TextInput.nameOf(path);
        try (Reader reader = TextInput.open(path)) {
            return textOf(reader, name);
        } catch (IOException e) {
            throw new ConfigException(name + ": " + TextInput.describe(e));
        }
    }

    private static String textOf(Reader reader, String name) throws IOException {
        var text = new StringBuilder();
        char[] buffer = new char[8192];
        for (int count = reader.read(buffer); count >= 0; count = reader.read(buffer)) {
            if (text.append(buffer, 0, count).length() > MAX_CHARS) {
                throw new ConfigException(name + ": the file is over 1 MiB; is it the right one?");
            }
        }
        return text.toString();
    }

    static Setting parse(Path path, String text, EnvironmentVariables variables) {
        String name = TextInput.nameOf(path);
        // JSON is valid YAML, except that it may be indented with tabs.
        String yaml = text.stripLeading().startsWith("{") ? text.replace('\t', ' ') : text;
        var options = new LoaderOptions();
        // Each of a hundred pools may merge the same defaults. MAX_VALUES bounds what aliases expand to.
        options.setMaxAliasesForCollections(MAX_VALUES);
        try {
            Node root = new Yaml(options).compose(new StringReader(variables.mask(yaml)));
            return root == null
                    ? Setting.of(name, Map.of())
                    : new YamlFile(name, path.resolveSibling(""), variables).convert(root, name, "", 0);
        } catch (MarkedYAMLException e) {
            String context = e.getContextMark() == null
                    ? ""
                    : " (" + e.getContext() + " from line "
                            + (e.getContextMark().getLine() + 1) + ")";
            throw new ConfigException(name + ":" + (e.getProblemMark().getLine() + 1) + ": not valid YAML: "
                    + e.getProblem() + context + noBreakSpaceHint(text));
        } catch (YAMLException e) {
            throw new ConfigException(name + ": not valid YAML: " + e.getMessage());
        }
    }

    /** Text that was copied from a web page may have no-break spaces, which look like spaces but are not to YAML. */
    private static String noBreakSpaceHint(String text) {
        int at = text.indexOf('\u00a0');
        return at < 0 ? "" : "; line " + text.substring(0, at + 1).lines().count() + " has a no-break space; retype it";
    }

    private Setting convert(Node node, String where, String path, int depth) {
        count(depth);
        if (node instanceof SequenceNode sequence) {
            var items = new ArrayList<Setting>();
            for (Node item : sequence.getValue()) {
                String itemPath = path + "[" + items.size() + "]";
                items.add(convert(item, place(item, itemPath), itemPath, depth + 1));
            }
            return Setting.of(where, items);
        }
        if (node instanceof MappingNode mapping) {
            var entries = new LinkedHashMap<String, Setting>();
            entriesOf(mapping, path, depth).forEach((key, entry) -> {
                // As in Docker Compose, such a key is only a place to define anchors.
                if (depth > 0 || !key.startsWith("x-")) {
                    String keyPath = pathOf(path, key);
                    entries.put(
                            key, convert(entry.getValueNode(), place(entry.getKeyNode(), keyPath), keyPath, depth + 1));
                }
            });
            return Setting.of(where, entries);
        }
        String text = node.getTag().equals(Tag.NULL) ? "" : ((ScalarNode) node).getValue();
        return Setting.inFile(where, variables.fill(text, where).strip(), directory);
    }

    /**
     * A mapping's entries by their keys, with those that {@code <<} merges in. Its own entries beat merged ones, and an
     * earlier merged mapping beats a later one.
     */
    private Map<String, NodeTuple> entriesOf(MappingNode mapping, String path, int depth) {
        var entries = new LinkedHashMap<String, NodeTuple>();
        var own = new HashSet<String>();
        for (NodeTuple entry : mapping.getValue()) {
            count(depth);
            String key = entry.getKeyNode() instanceof ScalarNode scalar ? scalar.getValue() : "?";
            Supplier<String> where = () -> place(entry.getKeyNode(), pathOf(path, key));
            boolean merges = entry.getKeyNode().getTag().equals(Tag.MERGE);
            if (!own.add(key)) {
                throw new ConfigException(where.get() + ": the key is given twice; "
                        + (merges ? "merge several as in <<: [*a, *b]" : "keep one"));
            }
            if (!merges) {
                entries.put(key, entry);
                continue;
            }
            Node value = entry.getValueNode();
            for (Node source : value instanceof SequenceNode list ? list.getValue() : List.of(value)) {
                count(depth);
                if (!(source instanceof MappingNode merged)) {
                    throw new ConfigException(
                            where.get() + ": expected a mapping to merge, such as *defaults, or a list of them");
                }
                entriesOf(merged, path, depth + 1).forEach(entries::putIfAbsent);
            }
        }
        return entries;
    }

    private void count(int depth) {
        if (++values > MAX_VALUES || depth > MAX_DEPTH) {
            throw new ConfigException(name + ": the file is too large or too deeply nested; check its aliases");
        }
    }

    private static String pathOf(String parent, String key) {
        return (parent.isEmpty() ? "" : parent + ".") + TextInput.printable(key);
    }

    private String place(Node node, String path) {
        return name + ":" + (node.getStartMark().getLine() + 1) + ": " + path;
    }
}
