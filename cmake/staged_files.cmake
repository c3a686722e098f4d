# CPack runs this on the files that it is about to pack.

# Folders would otherwise keep the umask of whoever packs them.
file(GLOB_RECURSE paths LIST_DIRECTORIES true "${CPACK_TEMPORARY_DIRECTORY}/*")
foreach(path IN LISTS paths)
  if(IS_DIRECTORY "${path}")
    file(CHMOD "${path}" PERMISSIONS
      OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  endif()
endforeach()

# Debian looks for the licence under the name of the package.
if(CPACK_GENERATOR STREQUAL "DEB")
  set(docs "${CPACK_TEMPORARY_DIRECTORY}/usr/${CPACK_MYOFEM_DATADIR}/doc")
  file(RENAME "${docs}/myofem/LICENSE" "${docs}/myofem/copyright")
  file(RENAME "${docs}/myofem" "${docs}/${CPACK_DEBIAN_PACKAGE_NAME}")
endif()
