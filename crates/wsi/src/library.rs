//! Loads C libraries on demand, so that the driver works where they are not installed.

/// Declares a structure of a library's symbols, whose `get()` loads it once.
///
/// The library then stays loaded: the application's connections outlive the driver, and may point
/// into it.
macro_rules! library {
    (
        $(#[$attribute:meta])*
        struct $name:ident from $file:literal {
            $(static $data:ident: $data_type:ty;)*
            $(fn $function:ident($($argument:tt)*) $(-> $result:ty)?;)*
        }
    ) => {
        $(#[$attribute])*
        pub struct $name {
            $(pub $data: &'static $data_type,)*
            $(pub $function: unsafe extern "C" fn($($argument)*) $(-> $result)?,)*
        }

        impl $name {
            pub fn get() -> $crate::Result<&'static Self> {
                static LOADED: std::sync::OnceLock<$name> = std::sync::OnceLock::new();
                if let Some(loaded) = LOADED.get() {
                    return Ok(loaded);
                }
                // SAFETY: the declarations match the library's stable ABI.
                let loaded = unsafe { Self::load() };
                let loaded = loaded.map_err(|error| $crate::Error::Library(error.to_string()))?;
                Ok(LOADED.get_or_init(|| loaded))
            }

            unsafe fn load() -> Result<Self, libloading::Error> {
                // SAFETY: as in `get`.
                unsafe {
                    let library = std::mem::ManuallyDrop::new(libloading::Library::new($file)?);
                    Ok(Self {
                        $($data: *library.get(stringify!($data).as_bytes())?,)*
                        $($function: *library.get(stringify!($function).as_bytes())?,)*
                    })
                }
            }
        }
    };
}
pub(crate) use library;
