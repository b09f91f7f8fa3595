package dev.tailcut.files.yaml;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Substitutes environment variables, and their defaults, in a configuration. References are masked before the YAML is
 * parsed and filled in afterwards, so a variable's value is always plain text and cannot change the file's structure.
 */
final class EnvironmentVariables {
    /** Substitutes nothing. */
    static final EnvironmentVariables NONE = new EnvironmentVariables(null);

    private static final Pattern REFERENCE = Pattern.compile("\\$\\$\\{|\\$\\{([A-Za-z_]\\w*)(?::-([^}\\n]*))?}");

    /** Delimits a masked reference. It is a private-use character, which means nothing to YAML. */
    private static final char MARK = 0xE000;

    private static final Pattern MASK = Pattern.compile(MARK + "(\\d{1,7})" + MARK);

    private final @Nullable Map<String, String> environment;
    private final List<MatchResult> references = new ArrayList<>();

    EnvironmentVariables(@Nullable Map<String, String> environment) {
        this.environment = environment;
    }

    String mask(String yaml) {
        return environment == null
                ? yaml
                : REFERENCE.matcher(yaml.replace(String.valueOf(MARK), "")).replaceAll(reference -> {
                    references.add(((Matcher) reference).toMatchResult());
                    return MARK + String.valueOf(references.size() - 1) + MARK;
                });
    }

    String fill(String value, String where) {
        Map<String, String> known = environment;
        return known == null
                ? value
                : MASK.matcher(value).replaceAll(mask -> {
                    int index = Integer.parseInt(mask.group(1));
                    return Matcher.quoteReplacement(
                            index < references.size() ? valueOf(references.get(index), known, where) : mask.group());
                });
    }

    private static String valueOf(MatchResult reference, Map<String, String> known, String where) {
        String name = reference.group(1);
        if (name == null) {
            return "${";
        }
        String value = known.get(name);
        if (reference.group(2) != null && (value == null || value.isEmpty())) {
            return reference.group(2);
        }
        if (value == null) {
            throw new ConfigException(where + ": the environment variable " + name + " is not set; set it, or write ${"
                    + name + ":-default}");
        }
        return value;
    }
}
