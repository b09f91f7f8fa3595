package dev.tailcut.cli;

import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.Setting;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Turns flags into settings, so that a flag and a key in a file are read by the same code. */
final class Flags {
    private Flags() {}

    static CommandSpec declare(CommandSpec command, List<Key> keys) {
        for (Key key : keys) {
            OptionSpec.Builder option = OptionSpec.builder(key.flag()).description(key.help());
            if (key.valueLabel().isEmpty()) {
                option.type(boolean.class);
            } else {
                option.paramLabel(key.valueLabel()).type(key.repeats() ? String[].class : String.class);
            }
            command.addOption(option.build());
        }
        return command;
    }

    /** Returns a mapping of the keys whose flags were given. */
    static Setting given(CommandSpec command, List<Key> keys) {
        var given = new LinkedHashMap<String, Setting>();
        for (Key key : keys) {
            if (key.repeats() && command.commandLine().getParseResult().hasMatchedOption(key.flag())) {
                List<String> values = command.findOption(key.flag()).originalStringValues();
                given.put(
                        key.word(),
                        Setting.of(
                                key.flag(),
                                values.stream()
                                        .map(value -> Setting.of(key.flag(), value))
                                        .toList()));
            } else {
                find(command, key.flag()).ifPresent(value -> given.put(key.word(), value));
            }
        }
        return Setting.of(command.name(), given);
    }

    /** Returns a flag's value, or else its default, if it has either. */
    static Optional<Setting> find(CommandSpec command, String flag) {
        OptionSpec option = command.findOption(flag);
        boolean known = command.commandLine().getParseResult().hasMatchedOption(flag) || option.defaultValue() != null;
        return known ? Optional.of(Setting.of(flag, String.valueOf(option.<Object>getValue()))) : Optional.empty();
    }

    /** Returns the value of a flag that is a field of its command, if it was given. */
    static Optional<Setting> of(String flag, @Nullable String value) {
        return Optional.ofNullable(value).map(text -> Setting.of(flag, text));
    }

    static Consumer<String> warnings(CommandSpec command) {
        return warning -> command.commandLine().getErr().println("tailcut: warning: " + warning);
    }
}
