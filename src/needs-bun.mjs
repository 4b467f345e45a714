// What Node.js gets for every entry point. An error thrown here would never be seen, since Node first complains of the
// names that the importer misses. Only an import that cannot be resolved fails before that.
import "Bun 1.5 or later, which paragang needs. Run this program with bun, not with Node.js (see bun.com)";
