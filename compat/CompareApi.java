import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.filter.JavadocLikePackageFilter;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import japicmp.model.JApiCompatibilityChangeType;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Takes the runnable jars of two releases, and fails if the second breaks the public API of the first, in binary or in
 * source. The command line of japicmp cannot say that only some interfaces may gain methods.
 */
public final class CompareApi {
    private static final List<String> PUBLIC_PACKAGES = List.of("dev.slipring.client", "dev.slipring.broker");

    private static final Set<JApiCompatibilityChangeType> ADDED_METHOD = Set.of(
            JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE,
            JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE,
            JApiCompatibilityChangeType.METHOD_ABSTRACT_NOW_DEFAULT,
            JApiCompatibilityChangeType.METHOD_NEW_DEFAULT);

    private static final List<String> BREAKS = new ArrayList<>();

    public static void main(String[] arguments) {
        JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
        PUBLIC_PACKAGES.forEach(name -> options.getFilters().getIncludes().add(new JavadocLikePackageFilter(name, true)));
        List<JApiClass> types = new JarArchiveComparator(options).compare(archive(arguments[0]), archive(arguments[1]));
        if (types.isEmpty()) {
            BREAKS.add("there is no public class to compare");
        }
        for (JApiClass type : types) {
            check(type, "", type);
            check(type, " superclass", type.getSuperclass());
            type.getInterfaces().forEach(part -> check(type, " as " + part.getFullyQualifiedName(), part));
            type.getFields().forEach(part -> check(type, "." + part.getName(), part));
            type.getConstructors().forEach(part -> check(type, " constructor", part));
            type.getMethods().forEach(part -> check(type, "." + part.getName() + "()", part));
        }
        if (!BREAKS.isEmpty()) {
            BREAKS.forEach(System.err::println);
            System.exit(1);
        }
        System.out.println("ok: " + types.size() + " public types are compatible in binary and in source");
    }

    private static JApiCmpArchive archive(String jar) {
        return new JApiCmpArchive(new File(jar), "n.a.");
    }

    private static void check(JApiClass type, String member, JApiCompatibility part) {
        // As the package's Javadoc says, users implement the handlers and no other interface.
        boolean mayGrow = !type.getFullyQualifiedName().endsWith("Handler");
        for (JApiCompatibilityChange change : part.getCompatibilityChanges()) {
            boolean compatible = change.isBinaryCompatible() && change.isSourceCompatible();
            if (!compatible && !(mayGrow && ADDED_METHOD.contains(change.getType()))) {
                BREAKS.add(type.getFullyQualifiedName() + member + ": " + change.getType());
            }
        }
    }
}
